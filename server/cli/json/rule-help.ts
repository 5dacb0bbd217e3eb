import manual from '../../../docs/rules.md' with { type: 'text' };
import type { RuleDescription } from '../../checks/rule';

/** GitHub rejects a longer description. */
const LONGEST_DESCRIPTION = 1024;

/** A rule's section of the manual, as SARIF's `fullDescription` and `help`. */
export function ruleHelp({ id, summary }: RuleDescription): object {
  const section = manual
    .split(/^#{2,} /m)
    .find((part) => part.startsWith(`${id}\n`))
    ?.slice(id.length);
  // The links lead to other pages of the manual, which a SARIF viewer cannot reach.
  const markdown =
    section?.trim().replace(/\[([^\]]+)\]\((?:[\w-]+\.md|#)[\w#-]*\)/g, '$1') ?? summary;
  const [paragraph = ''] = markdown.split('\n\n');
  return {
    fullDescription: { text: paragraph.replaceAll('\n', ' ').slice(0, LONGEST_DESCRIPTION) },
    help: { text: markdown.replace(/^```.*\n?/gm, ''), markdown },
  };
}
