const JSON_OR_YAML =
  /^\s*(?:\{\s*"Query Text"|Query Text): ("[^"\\]*(?:\\.[^"\\]*)*")(?:,|\nPlan:|\nQuery Parameters: ")/;
const XML = /^\s*<explain[^>]*>\s*<Query-Text>([^<]*)/;
const TEXT = /^\s*Query Text: /;
/** Nothing marks the end of the statement but the start of the plan. */
const PLAN_START = /\n(?:Query Parameters: |[A-Z].{0,500} {2}\(cost=\d)/;
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', '#x0d': '\r' };

/** The statement in a plan that auto_explain has logged, in any of its four formats. */
export function queryTextOf(plan: string): string | undefined {
  const quoted = JSON_OR_YAML.exec(plan)?.[1];
  if (quoted) {
    try {
      return JSON.parse(quoted) as string;
    } catch {
      return undefined;
    }
  }
  const xml = XML.exec(plan)?.[1];
  if (xml) return xml.replace(/&(amp|lt|gt|#x0d);/g, (_, name: string) => ENTITIES[name] ?? '');
  const start = TEXT.exec(plan)?.[0].length;
  return start === undefined ? undefined : plan.slice(start, PLAN_START.exec(plan)?.index);
}
