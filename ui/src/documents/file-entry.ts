import type { UploadDescription, Value } from '../../../src/ui-contract';

/** No stored text holds a NUL, so no other entry begins like this. */
const MARK = '\0file';

/** A file that was chosen in a form. It has no `upload` while it is on its way. */
export type ChosenFile = Pick<UploadDescription, 'name' | 'size'> & { readonly upload?: string };

export function fileEntry({ upload, name, size }: ChosenFile): string {
  return MARK + JSON.stringify({ upload, name, size });
}

export function chosenFile(entry: unknown): ChosenFile | undefined {
  const isFile = typeof entry === 'string' && entry.startsWith(MARK);
  return isFile ? (JSON.parse(entry.slice(MARK.length)) as ChosenFile) : undefined;
}

/** The value to send, or why there is none yet, if the entry is a chosen file. */
export function readFileEntry(
  entry: unknown,
): { readonly value: Value; readonly fault?: undefined } | { readonly fault: string } | undefined {
  const file = chosenFile(entry);
  if (!file) return undefined;
  return file.upload ? { value: { upload: file.upload } } : { fault: 'Wait until the file has been uploaded.' };
}
