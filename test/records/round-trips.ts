import { proxyTo } from '../support/tcp-proxy.js';

/** A packet that the server must answer ends with a Sync, or is one simple query. */
const waitsForAnswer = (packet) => packet.startsWith('Q') || packet.endsWith('S\0\0\0\x04');

/** Backroom's own upkeep, which goes on beside any request. */
const UPKEEP = /task='(audit|insights)'|pg_blocking_pids|pg_locks/;

/** A relay to a database that can list the round trips of a piece of work. */
export async function countingProxy(databaseUrl) {
  let trips;
  const proxy = await proxyTo(databaseUrl, () => {
    let transaction = [];
    return (packet) => {
      if (!waitsForAnswer(packet)) return;
      const trip = { text: packet.replace(/[^ -~]+/g, ' ').replace(/ +/g, ' '), transaction };
      transaction.push(trip);
      trips?.push(trip);
      const isOpen =
        /BEGIN|START TRANSACTION/.test(transaction[0].text) && !/COMMIT(?!TED)|ROLLBACK(?! TO)/.test(trip.text);
      if (!isOpen) transaction = [];
    };
  });
  return {
    ...proxy,
    async tripsOf(work) {
      const made = (trips = []);
      await work();
      trips = undefined;
      return made
        .filter(({ transaction }) => !transaction.some(({ text }) => UPKEEP.test(text)))
        .map(({ text }) => text);
    },
  };
}
