import type { CheckedProject } from '../checked-project';

const AMBIENT =
  /['"](\w+-transactional[\w-]*|@nestjs-cls\/transactional[\w-]*|cls-hooked)['"]|@Transactional\(|\.useCLS\(/;

/** Whether a package makes every repository join the transaction that is running. */
export function hasAmbientTransactions(project: CheckedProject): boolean {
  return project.mentions(AMBIENT);
}
