/**
 * Visits `root` after everything that it depends on and that is not yet `done`; `visit` must make
 * its node done. Returns a node on a cycle, if it meets one. Circuits are too deep for recursion.
 */
export function postOrder(
  root: number,
  inputsOf: (node: number) => readonly number[],
  done: (node: number) => boolean,
  visit: (node: number) => void,
): number | undefined {
  if (done(root)) return undefined;
  const path = [root];
  const onPath = new Set(path);
  while (path.length > 0) {
    const node = path[path.length - 1];
    const next = inputsOf(node).find((input) => !done(input));
    if (next === undefined) {
      path.pop();
      visit(node);
    } else if (onPath.has(next)) {
      return next;
    } else {
      path.push(next);
      onPath.add(next);
    }
  }
  return undefined;
}
