/* What every front end says of where plans come from. */
import type { PlanSource } from './plan';
import { count } from './wording';

const DAY_MS = 86_400_000;
/** From then on, sizes and frequencies may well have moved. */
const OLD_DAYS = 90;

/** A snapshot's age, and what the sandbox's version means for the plans. */
export function describeStandIn(
  { snapshot, version, sandboxVersion }: PlanSource,
  now = Date.now(),
): string[] {
  const sentences: string[] = [];
  if (snapshot) {
    const days = Math.floor((now - Date.parse(snapshot.takenAt)) / DAY_MS);
    const age = days < 1 ? 'less than a day' : count(days, 'day');
    sentences.push(`Taken ${age} ago${days >= OLD_DAYS ? ', so it may be out of date' : ''}.`);
  }
  const [theirs, ours] = [parseInt(version), parseInt(sandboxVersion ?? version)];
  if (sandboxVersion !== undefined && theirs !== ours) {
    sentences.push(
      `Planned by the sandbox's Postgres ${ours}, so ${theirs} may choose other plans.`,
    );
  }
  return sentences;
}
