import { ts } from 'ts-morph';
import { keyOf } from '../../adapter/classes/mapping';
import { isInside } from '../../workspace/paths';
import { decoratorsOf, nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { DataSource } from './data-source-options';

/** A class that subscribes to TypeORM's events. */
export interface Subscriber {
  readonly node: ts.ClassDeclaration;
  /** `maybe`: no data source is seen to list it, but one might. `no`: none could. */
  readonly isRegistered: 'yes' | 'maybe' | 'no';
}

const TELLTALE = /\bEventSubscriber\b|\bsubscribers\??\.push\(/;
const REGISTERS_ITSELF = /\bsubscribers\??\.push\(\s*this\b/;

/** The subscribers of the application at `root`, with those that a data source takes from elsewhere. */
export function findSubscribers(
  workspace: Workspace,
  root: string,
  dataSources: readonly DataSource[],
): Subscriber[] {
  const near = dataSources.filter(({ file }) => isInside(root, file));
  const sources = near.length ? near : dataSources;
  return workspace
    .filesMatching(TELLTALE)
    .filter((file) => !workspace.listing.isTest(file))
    .flatMap((file) => workspace.syntax(file)?.statements.filter(ts.isClassDeclaration) ?? [])
    .flatMap((node): Subscriber[] => {
      const file = node.getSourceFile().fileName;
      const isMarked = decoratorsOf(node).some((each) => /EventSubscriber\(/.test(each.getText()));
      const declared = { key: keyOf(file, nameOf(node) ?? 'default'), node };
      const isListed = sources.some(
        ({ subscribers }) => subscribers.lists(declared) || subscribers.matches(declared),
      );
      if (isMarked && isListed) return [{ node, isRegistered: 'yes' }];
      if (!isInside(root, file)) return [];
      if (REGISTERS_ITSELF.test(node.getText())) return [{ node, isRegistered: 'yes' }];
      if (!isMarked && !/\bEntitySubscriberInterface\b/.test(node.getText())) return [];
      // A base class may do the registering.
      const isOpen =
        !sources.length ||
        sources.some(({ whole, subscribers }) => !whole || subscribers.hasUnseenEntities) ||
        /\bconstructor\(|\bextends\b/.test(node.getText());
      const isAbstract = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract;
      return isAbstract ? [] : [{ node, isRegistered: isOpen ? 'maybe' : 'no' }];
    });
}
