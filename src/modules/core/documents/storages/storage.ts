import { Problem } from '../../../../query/problem.js';
import type { Content } from './content.js';

export interface S3Options {
  readonly bucket: string;
  /** The folder in the bucket that keys start from. */
  readonly prefix?: string;
  /** By default the SDK's own setting, or `us-east-1` with an `endpoint`. */
  readonly region?: string;
  /** For a service other than Amazon's. */
  readonly endpoint?: string;
  /** Whether the bucket goes in the path, and not in the host's name. By default, true with an `endpoint`. */
  readonly forcePathStyle?: boolean;
  /** By default, the SDK looks for them as it does in any program. */
  readonly credentials?: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

export type StorageOptions = { readonly folder: string } | { readonly s3: S3Options };

/** Documents by key. A key has passed `checkKey`. */
export interface Storage {
  /** Undefined if there is nothing under the key. */
  open(key: string): Promise<Content | undefined>;
  /** It fails if there is something under the key. */
  put(key: string, content: Content, type: string): Promise<void>;
  remove(key: string): Promise<void>;
  close?(): void;
}

const LONGEST_KEY = 1024;
/** A proxy or a server on the way may decode a key once more than we meant, or take a backslash for a slash. */
const MISLEADING = /[\\\p{Cc}]|%(25)*(2f|5c|00)|^[a-z]:/iu;
const NO_NAME = /^(\.|%(25)*2e){0,2}$/i;

export function keyOutsideRoot(): Problem {
  return new Problem(422, 'invalid_document_key', "The document's key is not a path inside its storage.");
}

export function checkKey(key: string): string {
  const isPlain =
    key.length <= LONGEST_KEY && !MISLEADING.test(key) && !key.split('/').some((part) => NO_NAME.test(part));
  if (!isPlain) throw keyOutsideRoot();
  return key;
}
