import type { ReactNode } from 'react';
import { isDocumentFormat } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { OptionList } from '../../kit/option-list';
import { SortableList } from '../../sortable/sortable-list';
import { AddDropdown } from '../controls/adders';
import { PropertyName } from '../controls/property-row';
import { SettingBox } from '../controls/setting-box';
import { useSettings } from '../draft/setting';
import { propertyWords, SETTING_WORDS } from '../draft/words';

const MOST = 20;

export function Documents({ resource }: { readonly resource: Resource }): ReactNode {
  const resources = useResources();
  const fields = resource.fields.filter(({ format }) => isDocumentFormat(format));
  const documents = useSettings(resource).setting(['documents'], fields.map(({ name }) => name).slice(0, MOST));
  const others = fields.filter(({ name }) => !documents.value.includes(name));
  const hint =
    fields.length > 0
      ? 'The files and images that open beside the record.'
      : 'No field here holds a file. If one holds a file’s address, show it as a file or an image under Fields.';
  return (
    <SettingBox title={SETTING_WORDS.documents} setting={documents} hint={hint}>
      <SortableList label={SETTING_WORDS.documents} items={documents.value} onChange={documents.set}>
        {(name) => ({
          label: propertyWords(resources, resource, name),
          content: <PropertyName resource={resource} property={name} />,
        })}
      </SortableList>
      {fields.length > 0 && (
        <AddDropdown label="Add a document" room={[documents.value.length, MOST]}>
          {() => (
            <OptionList
              placeholder="Add a document…"
              empty="No other field holds a file"
              options={others.map(({ name, label }) => ({
                id: name,
                label,
                onPick: () => documents.set([...documents.value, name]),
              }))}
            />
          )}
        </AddDropdown>
      )}
    </SettingBox>
  );
}
