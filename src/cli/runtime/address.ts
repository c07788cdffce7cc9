import { once } from 'node:events';
import { type AddressInfo, BlockList, createServer, isIPv6, type Server } from 'node:net';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { StartupError } from '../../modules/platform/settings/startup-error.js';

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

function parsePort(text: string): number {
  // An empty variable counts as unset.
  if (text === '') return 3000;
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 0 to 65535.');
}

/** To Node an empty host means every interface, which nobody asks for by leaving a variable blank. */
const parseHost = (text: string): string => text.trim().replace(/^\[(.*)\]$/, '$1') || '127.0.0.1';

export function addAddressOptions(command: Command): Command {
  const port = new Option('--port <number>', 'the HTTP port; 0 takes any free one').env('PORT');
  const host = new Option('--host <address>', 'the address to listen on').env('HOST');
  return command
    .addOption(port.argParser(parsePort).default(parsePort('')))
    .addOption(host.argParser(parseHost).default(parseHost('')));
}

function explain({ code, message }: NodeJS.ErrnoException, { host, port }: ListenAddress): string {
  if (code === 'EADDRINUSE') return `Port ${port} on ${host} is already in use. Choose another with --port.`;
  if (code === 'EACCES') return `This user may not listen on port ${port}. Choose one above 1023 with --port.`;
  return `Cannot listen on ${host} (${code ?? message}). --host or HOST must be an address of this machine.`;
}

export async function listen(server: Server, address: ListenAddress): Promise<AddressInfo> {
  try {
    await once(server.listen(address.port, address.host), 'listening');
    return server.address() as AddressInfo;
  } catch (cause) {
    throw new StartupError(explain(cause as NodeJS.ErrnoException, address), { cause });
  }
}

/** Takes the port and gives it back, so that a taken one is reported before any slow work. */
export async function probePort(address: ListenAddress): Promise<number> {
  const server = createServer((socket) => socket.destroy());
  const { port } = await listen(server, address);
  await once(server.close(), 'close');
  return port;
}

/** A URL that opens on this machine, even when the server listens on every interface. */
export function urlOf({ address, port }: AddressInfo): string {
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function isLoopback(address: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(address, isIPv6(address) ? 'ipv6' : 'ipv4');
}
