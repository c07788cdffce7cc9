// What the server under test says that it can do. Generators draw only that. By default, it is everything.
let described: any[] | undefined;

export const onChange = new Set<() => void>();

/** `resources` is the answer of `GET /api/resources`. */
export function limitTo(resources) {
  described = resources;
  for (const forget of onChange) forget();
}

function offerOf(resource, property) {
  const { fields, relations, store } = described.find(({ name }) => name === resource);
  const own = [...fields, ...relations].find(({ name }) => name === property);
  if (own) return own;
  const [first, ...rest] = property.split('.');
  const relation = relations.find(({ name }) => name === first);
  if (relation) return offerOf(relation.target, rest.join('.'));
  const isJson = fields.some(({ name, type }) => name === first && type === 'json');
  return isJson && store !== 'opensearch' ? { operators: { includes: () => true } } : undefined;
}

export const shows = (resource, property) => !described || offerOf(resource, property) !== undefined;
export const sorts = (resource, property) => !described || offerOf(resource, property)?.sortable === true;
export const takes = (resource, property, operator) =>
  !described || offerOf(resource, property)?.operators.includes(operator) === true;
