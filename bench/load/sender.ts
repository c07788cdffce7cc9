import { connect, type Socket } from 'node:net';
import type { Request } from './mix.js';

/** Shorter than the server's keep-alive, so that no request is sent on a connection that is being closed. */
const IDLE_MS = 4000;
const LONGEST_MS = 60_000;

const idle = new Map<string, Socket[]>();

function open(url: string, spare: Socket[]): Socket {
  const { hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port: Number(port), noDelay: true });
  socket.on('timeout', () => socket.destroy());
  socket.on('error', () => undefined);
  socket.once('close', () => spare.includes(socket) && spare.splice(spare.indexOf(socket), 1));
  return socket;
}

/**
 * Gives the status of a request once its whole answer has come, and rejects if the connection breaks. The load shares
 * its cores with the server, and Node's own client would take a tenth of them.
 */
export function statusOf(url: string, token: string, { method, path, body }: Request): Promise<number> {
  const spare = idle.get(url) ?? [];
  idle.set(url, spare);
  const socket = spare.pop() ?? open(url, spare);
  const json = body ? JSON.stringify(body) : '';
  socket
    .setTimeout(LONGEST_MS)
    .write(
      `${method} ${path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n` +
        `Content-Type: application/json\r\nContent-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`,
    );
  return new Promise((resolve, reject) => {
    let answer = '';
    const broken = (): void => reject(socket.errored ?? new Error('The connection was closed.'));
    const take = (bytes: Buffer): void => {
      answer += bytes.toString('latin1');
      const start = answer.indexOf('\r\n\r\n') + 4;
      const length = /^content-length: (\d+)/im.exec(answer.slice(0, start))?.[1];
      if (length === undefined || answer.length < start + Number(length)) return;
      spare.push(socket.off('data', take).off('close', broken).setTimeout(IDLE_MS));
      resolve(Number(answer.slice('HTTP/1.1 '.length, 'HTTP/1.1 200'.length)));
    };
    socket.on('data', take).once('close', broken);
  });
}
