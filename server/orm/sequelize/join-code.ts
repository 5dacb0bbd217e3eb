import type { JoinPath, JoinStep } from '../../model/join-path';
import { isIdentifier, stringLiteral } from '../../model/join-text';

/** It joins by associations alone, so each step needs one. */
export function joinCode({ start, steps }: JoinPath): string | undefined {
  const model = start.entity?.name ?? '';
  if (!isIdentifier(model) || !steps.every(({ relation }) => relation)) return undefined;
  return [`${model}.findAll({`, ...include(steps), '})'].join('\n');
}

function include([step, ...further]: readonly JoinStep[]): string[] {
  if (!step) return [];
  const options = `  association: ${stringLiteral(step.relation!.property)}, required: true,`;
  return ['include: {', options, ...include(further), '},'].map((line) => `  ${line}`);
}
