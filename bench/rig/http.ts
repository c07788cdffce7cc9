import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';

// With a timeout, the agent drops an idle connection before the server does.
const agent = new Agent({ keepAlive: true, timeout: 4000 });
const LONGEST_MS = 600_000;

/** One request on a kept connection. Not `fetch`, whose own cost would be a good part of a fast answer. */
export async function send(
  method: string,
  url: string,
  token?: string,
  body?: object,
  read: (response: IncomingMessage) => Promise<string> = text,
): Promise<{ status: number; answer: string }> {
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body && { 'content-type': 'application/json' }),
  };
  const sent = request(url, { method, agent, headers });
  const timer = setTimeout(() => sent.destroy(new Error(`${method} ${url} did not answer.`)), LONGEST_MS);
  try {
    sent.end(body && JSON.stringify(body));
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    return { status: Number(response.statusCode), answer: await read(response) };
  } finally {
    clearTimeout(timer);
  }
}

export async function call<Answer>(method: string, url: string, token?: string, body?: object): Promise<Answer> {
  const { status, answer } = await send(method, url, token, body);
  if (status >= 300) throw new Error(`${method} ${url}: ${status} ${answer}`);
  return (answer === '' ? undefined : JSON.parse(answer)) as Answer;
}
