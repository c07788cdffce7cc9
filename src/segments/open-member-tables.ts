import { apartMemberTables } from './apart/apart-member-tables.js';
import type { ApartParts } from './apart/parts.js';
import { colocatedMemberTables, type MemberTables } from './members/member-tables.js';
import { assess } from './planning/assessment.js';
import type { Blueprint } from './planning/blueprint.js';

/** Gives each segment to the member tables that suit it. One installation may have segments of both kinds. */
export function openMemberTables(parts: ApartParts): MemberTables {
  const together = colocatedMemberTables(parts.home, parts.sources.home, parts.feed, parts.catalog);
  const apart = apartMemberTables(parts);
  const of = ({ colocated }: Blueprint): MemberTables => (colocated ? together : apart);
  return {
    build(directory, row, signal) {
      const assessment = assess(directory, row);
      return (assessment.problem ? together : of(assessment.wanted)).build(directory, row, signal);
    },
    stateOf: (stored, waitMs) => of(stored.blueprint).stateOf(stored, waitMs),
    catchUp: (directory, stored, clockToleranceMs) => of(stored.blueprint).catchUp(directory, stored, clockToleranceMs),
  };
}
