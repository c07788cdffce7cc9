import type { ServerResponse } from 'node:http';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { sendJson } from '../../platform/http/send-json.js';
import { problemDocument } from '../../platform/http/send-problem.js';
import { type Failure, type FirstRows, PARTS, type Screen } from './screen-schemas.js';

const LINES = 'application/x-ndjson';

/** Takes the parts of a screen as they are ready. It sends each at once as a line, or else all as one document. */
export class ScreenAnswer {
  private screen: Screen = { key: null, values: {} };

  constructor(
    private readonly response: ServerResponse,
    private readonly streams = response.req.headers.accept?.includes(LINES) ?? false,
  ) {}

  add(part: Partial<Screen>): void {
    const { response, screen } = this;
    if (!this.streams) {
      const lists = part.lists ? [...(screen.lists ?? []), ...part.lists] : screen.lists;
      const failures = part.failures ? [...(screen.failures ?? []), ...part.failures] : screen.failures;
      const figures = part.figures ? [...(screen.figures ?? []), ...part.figures] : screen.figures;
      const [key, values] = [part.key ?? screen.key, { ...screen.values, ...part.values }];
      this.screen = { ...screen, ...part, key, values, lists, figures, failures };
      return;
    }
    if (!response.headersSent) {
      response.setHeader('Content-Type', `${LINES}; charset=utf-8`);
      // A proxy that buffered or compressed the answer would hold the record back until its last list.
      response.setHeader('X-Accel-Buffering', 'no');
      response.setHeader('Cache-Control', 'no-store, no-transform');
    }
    response.write(`${stringifyExactJson(part)}\n`);
  }

  fail(part: Failure['part'], error: unknown, only?: Pick<Failure, 'relation' | 'resource'>): void {
    if (!this.response.destroyed)
      this.add({ failures: [{ part, ...only, problem: problemDocument(error, this.response) }] });
  }

  end(): void {
    // A proxy may end an answer early, and cleanly. The last line tells a whole one from that.
    if (this.streams) return void this.response.end('{"end":true}\n');
    const { actions, segments, queue, approvals, timeline, documents, related, lists, figures, failures, ...record } =
      this.screen;
    const rank = ({ relation }: Failure | FirstRows): number =>
      related?.findIndex((one) => one.relation === relation) ?? 0;
    // The same screen is the same text, whichever part was ready first.
    sendJson(this.response, {
      ...{ ...record, actions, segments, queue, approvals, timeline, documents, related },
      lists: lists?.sort((a, b) => rank(a) - rank(b)),
      figures,
      failures: failures?.sort((a, b) => PARTS.indexOf(a.part) - PARTS.indexOf(b.part) || rank(a) - rank(b)),
    });
  }
}
