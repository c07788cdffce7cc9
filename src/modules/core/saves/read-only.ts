import { z } from 'zod';

const IGNORED = z.unknown().optional().describe('Ignored, so that what was read can be sent back.');

/** Lets a body also hold the properties that only an answer has, and drops them. Any other key is still refused. */
export function ignoringReadOnly<Body extends z.ZodObject>(body: Body, answer: z.ZodObject): z.ZodType<z.infer<Body>> {
  const names = Object.keys(answer.shape).filter((name) => !(name in body.shape));
  const widened: z.ZodObject = body.safeExtend(Object.fromEntries(names.map((name) => [name, IGNORED])));
  return widened.overwrite((sent) =>
    Object.fromEntries(Object.entries(sent).filter(([name]) => !names.includes(name))),
  ) as z.ZodType as z.ZodType<z.infer<Body>>;
}
