import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { MoreThan, type Repository } from 'typeorm';
import { Organization } from '../entities/organization.entity.js';

const BATCH = 2000;

/** Stands in for the client of a screening provider, whose verdicts are not in the database. */
@Injectable()
export class ScreeningService {
  constructor(@InjectRepository(Organization) private readonly organizations: Repository<Organization>) {}

  async *flaggedIds(signal: AbortSignal): AsyncGenerator<string> {
    let after: string | undefined = '0';
    while (after !== undefined) {
      signal.throwIfAborted();
      const batch: Organization[] = await this.organizations.find({
        select: { id: true, name: true },
        where: { id: MoreThan(after) },
        order: { id: 'ASC' },
        take: BATCH,
      });
      yield* batch.filter(({ name }) => isListed(name)).map(({ id }) => id);
      after = batch.at(-1)?.id;
    }
  }
}

/** An arbitrary but steady verdict, against about one name in fifty. */
function isListed(name: string): boolean {
  return createHash('sha256').update(name).digest().readUInt8(0) < 5;
}
