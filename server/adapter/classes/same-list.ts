/** Whether two lists hold the very same items, which is how a kept result is known to be current. */
export function isSameList(left: readonly unknown[], right: readonly unknown[]): boolean {
  return left.length === right.length && left.every((item, index) => item === right[index]);
}
