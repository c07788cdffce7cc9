import type { ActionField, ActionSchema } from '@forestadmin/datasource-toolkit';
import { labelOf } from '../../../../catalog/draft/words.js';
import { type ActionDefinition, approvalOf } from '../../actions/define/definition.js';
import { choicesOf, type FormField } from '../../actions/define/form.js';
import type { CollectionShape } from './shape.js';

/** Forest identifies an action by its label, including in layouts and permissions, so labels are made unique. */
export function byLabel(actions: readonly ActionDefinition[]): Map<string, ActionDefinition> {
  const labels = actions.map(({ name, label = labelOf(name) }) => label);
  return new Map(
    actions.map((action, index) => {
      const label = labels[index] ?? action.name;
      return [labels.indexOf(label) === labels.lastIndexOf(label) ? label : `${label} (${action.name})`, action];
    }),
  );
}

export function actionSchema(action: ActionDefinition): ActionSchema {
  const rule = approvalOf(action);
  const approval = rule && `${rule.when ? 'It may need' : 'It needs'} a second person's approval, in Backroom.`;
  const description = [action.description, approval].filter(Boolean).join(' ') || undefined;
  return { scope: action.maxRecords === 1 ? 'Single' : 'Bulk', staticForm: true, description };
}

function inputFor(field: FormField, shapes: ReadonlyMap<string, CollectionShape>): object {
  switch (field.type) {
    case 'text':
      return { type: 'String' };
    case 'long_text':
      return { type: 'String', widget: 'TextArea' };
    case 'integer':
      return { type: 'Number' };
    // As a number, it would lose digits on the way.
    case 'decimal':
      return { type: 'String', value: field.default?.toString() };
    case 'boolean':
      return { type: 'Boolean' };
    case 'date':
      return { type: 'Dateonly' };
    case 'choice': {
      const options = choicesOf(field).map(([value, label = labelOf(value)]) => ({ value, label }));
      return { type: 'String', widget: 'Dropdown', search: 'static', options };
    }
    case 'file':
    case 'image':
      return { type: 'String', isReadOnly: true, description: 'A file can be given only in Backroom.' };
    case 'record': {
      const target = shapes.get(field.resource);
      return target ? { type: 'Collection', collectionName: target.name, value: undefined } : { type: 'String' };
    }
  }
}

export function formOf({ form = {} }: ActionDefinition, shapes: ReadonlyMap<string, CollectionShape>): ActionField[] {
  return Object.entries(form).map(([id, field]) => {
    const { label = labelOf(id), help: description, required: isRequired = false, default: value } = field;
    return {
      id,
      label,
      description,
      isRequired,
      value,
      watchChanges: false,
      ...inputFor(field, shapes),
    } as ActionField;
  });
}
