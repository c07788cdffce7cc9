/** Calls every route under a resource in another store. Reads must work, and changes must be refused in words. */
export async function everyRouteAnswers(api, resource, key, field) {
  const values = { values: { [field]: 'x' } };
  const bodies = { '/records': values, '/{key}': values, '/reveal': { field, reason: 'A customer called' } };
  const { paths } = (await api.get('/api/openapi.json')).body;
  const statuses = {};
  for (const [template, methods] of Object.entries<any>(paths).filter(([path]) => path.includes('{resource}'))) {
    const path = template.replace('{resource}', resource).replace('{key}', key).replace(/{\w+}/g, 'other');
    const body = Object.entries(bodies).find(([end]) => template.endsWith(end))?.[1] ?? {};
    for (const method of Object.keys(methods)) {
      const answer = await api[method](path, ['get', 'delete'].includes(method) ? undefined : body);
      statuses[`${method} ${template.split('{resource}')[1]}`] =
        answer.status < 300 ? 'ok' : (answer.body?.code ?? answer.status);
      expect([method, path, answer.status < 500]).toEqual([method, path, true]);
    }
  }
  expect(statuses).toMatchObject({
    'get ': 'ok',
    'post /query': 'ok',
    'post /count': 'ok',
    'post /aggregate': 'ok',
    'get /records/{key}': 'ok',
    'post /export': 'ok',
    'get /records/{key}/history': 'ok',
    'get /records/{key}/segments': 'ok',
    'post /records/{key}/neighbours': 'ok',
    'post /records/{key}/reveal': 'ok',
    'post /records': 'read_only',
    'patch /records/{key}': 'read_only',
    'delete /records/{key}': 'read_only',
  });
  const explained = await api.post('/api/insights/explain', { resource });
  expect(explained.body).toMatchObject({ status: 400, code: 'not_supported' });
}
