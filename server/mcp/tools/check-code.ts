import { z } from 'zod';
import type { Finding } from '../../model/finding';
import { groupBy } from '../../model/group-by';
import { count } from '../../model/wording';
import { FULL, problemText } from '../query-text';
import { atMost, defineTool, type Paths, titled } from '../tool';

const MAX_FINDINGS = 20;
const RANKS = { error: 0, warning: 1, information: 2, hint: 3 };

export const checkCode = defineTool({
  name: 'check_code',
  title: 'Check for ORM mistakes',
  description:
    'Finds ORM mistakes in a saved file, or in the whole project: N+1 queries, SQL injection, ' +
    'unknown properties, unindexed foreign keys, dangerous migrations and more.',
  input: {
    file: z
      .string()
      .optional()
      .describe('Its path, which may be relative. Leave it out for all files.'),
    full: z.boolean().optional().describe('Lists every finding.'),
  },
  async answer({ file: name, full }, { analysis, paths }) {
    const file = name === undefined ? undefined : paths.fileOf(name);
    const findings = (await analysis.findings(file)).sort(
      (a, b) => RANKS[a.severity] - RANKS[b.severity],
    );
    const { schemas, problems } = await analysis.graph();
    if (!schemas.length && !findings.length)
      throw new Error(
        "No entity or migration was found, so nothing was checked. Ask the user to start the server in the project's folder.",
      );
    const counts = [...groupBy(findings, ({ severity }) => severity)].map(
      ([severity, { length }]) => count(length, severity === 'information' ? 'note' : severity),
    );
    const gaps = problems.filter(({ span }) => file === undefined || span?.file === file);
    return [
      counts.length ? `${counts.join(', ')}.` : 'No findings.',
      ...atMost(
        full ? Infinity : MAX_FINDINGS,
        findings.map((each) => findingText(each, paths)),
        file ? FULL : 'Give a file, or pass full: true.',
      ),
      ...titled(
        'Not worked out',
        atMost(
          5,
          gaps.map((gap) => `- ${problemText(gap, paths)}`),
          '',
        ),
      ),
    ];
  },
});

function findingText({ span, severity, rule, message, fix }: Finding, paths: Paths): string {
  return `- ${paths.placeOf(span)} ${severity} ${rule}: ${message}${fix ? ` Fix: ${fix.title}.` : ''}`;
}
