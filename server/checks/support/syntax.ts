import { ts } from 'ts-morph';
import { isWrapper } from '../../workspace/syntax';

export function outermostWrapper(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? outermostWrapper(node.parent) : node;
}

export function isMemberName(name: ts.Identifier): boolean {
  const { parent } = name;
  return (
    (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) &&
    parent.name === name
  );
}
