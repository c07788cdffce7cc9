import { StartupError } from '../../../platform/settings/startup-error.js';
import { documentChanged, wholeOf } from './content.js';
import type { S3Options, Storage } from './storage.js';

const READ_MS = 30_000;
const PUT_MS = 300_000;

const statusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;

const within = (ms: number): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(ms) });

export async function openS3({ bucket, prefix = '', ...connection }: S3Options): Promise<Storage> {
  const { S3 } = await import('@aws-sdk/client-s3').catch((cause: unknown) => {
    throw new StartupError('A storage in S3 needs its client: npm install @aws-sdk/client-s3', { cause });
  });
  const client = new S3({
    ...connection,
    region: connection.region ?? (connection.endpoint && 'us-east-1'),
    forcePathStyle: connection.forcePathStyle ?? connection.endpoint !== undefined,
    // The SDK writes on the credentials that it is given.
    credentials: connection.credentials && { ...connection.credentials },
    // Many other services refuse the checksums that it would add.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 5000 },
  });
  // Without the slash, the prefix `scans` would reach `scans-private/` too.
  const root = prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`;
  const named = (key: string): { Bucket: string; Key: string } => ({ Bucket: bucket, Key: root + key });
  return {
    async open(key) {
      const head = await client.headObject(named(key), within(READ_MS)).catch((error: unknown) => {
        if (statusOf(error) !== 404) throw error;
      });
      if (!head) return undefined;
      const slice = async (start: number, length: number): Promise<Buffer> => {
        const asked = { ...named(key), Range: `bytes=${start}-${start + length - 1}`, IfMatch: head.ETag };
        const { Body: body } = await client.getObject(asked, within(READ_MS)).catch((error: unknown) => {
          throw [404, 412].includes(statusOf(error) ?? 0) ? documentChanged() : error;
        });
        return Buffer.from((await body?.transformToByteArray()) ?? []);
      };
      return { size: head.ContentLength ?? 0, slice };
    },
    async put(key, content, type) {
      // An upload is of a bounded size, and the SDK cannot send a stream again after a connection fails.
      const object = { ...named(key), Body: await wholeOf(content), ContentType: type, IfNoneMatch: '*' };
      await client.putObject(object, within(PUT_MS));
    },
    async remove(key) {
      await client.deleteObject(named(key), within(READ_MS));
    },
    close: () => client.destroy(),
  };
}
