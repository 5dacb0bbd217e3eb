import type { LocatedStatement } from '../../model/load';
import { siteJson } from './query';

export function locatedJson({
  sql,
  calls,
  totalMs,
  timedCalls,
  senders,
}: LocatedStatement): object {
  return {
    sql,
    calls,
    totalMs,
    timedCalls,
    sites: senders.map(({ site, match, reason, purpose, choices }) => ({
      ...siteJson(site),
      endLine: site.span.end.line,
      match,
      reason,
      purpose,
      switches: choices.switches ?? {},
      values: choices.values ?? {},
    })),
  };
}
