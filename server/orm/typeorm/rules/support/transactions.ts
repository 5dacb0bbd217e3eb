import type { CheckedProject } from '../../../../checks/checked-project';

const AMBIENT =
  /['"](typeorm-transactional[\w-]*|@nestjs-cls\/transactional[\w-]*|cls-hooked)['"]|@Transactional\(/;

/** Whether a package makes every repository join the transaction that is running. */
export function hasAmbientTransactions(project: CheckedProject): boolean {
  return project.mentions(AMBIENT);
}
