import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RuleDescription } from '../checks/rule';
import type { ProjectSettings } from '../model/analysis';
import type { Finding, Severity } from '../model/finding';
import { ExitError } from './exit';

/** The gravest first. */
const SEVERITIES: readonly Severity[] = ['error', 'warning', 'information', 'hint'];

type RuleSettings = ProjectSettings['rules'];

/** The flags of the commands that run the rules. */
export interface RuleOptions {
  readonly rule?: RuleSettings;
  readonly failOn: Severity | 'never';
}

export function addRuleOptions(command: Command): Command {
  const failOn = new Option('--fail-on <SEVERITY>', 'the mildest finding that gives exit code 1');
  return command
    .option('--rule <ID=SEVERITY>', "set a rule's severity, or turn it off (repeatable)", addRule)
    .addOption(failOn.choices([...SEVERITIES, 'never']).default('warning'));
}

/** All rules. One that `--rule` names and that is not among them ends the command. */
export async function knownRules({ rule }: RuleOptions): Promise<RuleDescription[]> {
  const { loadRules, schemaDrift } = await import('./lazy/analysis');
  const rules = [...(await loadRules()), schemaDrift];
  const ids = rules.map(({ id }) => id);
  const unknown = Object.keys(rule ?? {}).find((id) => !ids.includes(id));
  if (unknown)
    throw new ExitError(`There is no rule ${unknown}. The rules are: ${ids.join(', ')}.`);
  return rules;
}

export function fails(findings: readonly Finding[], { failOn }: RuleOptions): boolean {
  const failing = SEVERITIES.slice(0, SEVERITIES.findIndex((each) => each === failOn) + 1);
  return findings.some(({ severity }) => failing.includes(severity));
}

function addRule(text: string, earlier: RuleSettings): RuleSettings {
  const [, id, level] = /^(.+)=(\w+)$/.exec(text) ?? [];
  const severity = [...SEVERITIES, 'off' as const].find((each) => each === level);
  if (id && severity) return { ...earlier, [id]: severity };
  throw new InvalidArgumentError(`Write it as ID=SEVERITY, with ${SEVERITIES.join(', ')} or off.`);
}
