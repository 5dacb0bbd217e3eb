import type { ts } from 'ts-morph';
import { isOptions, type Argument } from '../../../adapter/classes/mapping';
import type { ClassContext, DecoratorCall } from '../../../adapter/classes/notation';
import { designTypeOf, memberNamed, type DesignType } from '../../../evaluator/syntax/decorators';
import { ObjectValue } from '../../../evaluator/values/values';
import { excerpt } from '../../../workspace/syntax';
import { pointsAtEntity } from './decorations';

const ADVICE = 'Give the column a `type`.';

/** A property's `design:type`, but only where it is looked at: resolving a type can mean parsing more files. */
export function designTypeFor(
  { decorator, property }: DecoratorCall,
  args: readonly Argument[],
  { evaluator, compilerOptions, klass, calls, report }: ClassContext,
): DesignType | undefined {
  const [first] = args;
  const givenType = isOptions(first) ? first.type : (first ?? args.find(isOptions)?.type);
  const needsType =
    /^(?:Primary|Virtual)?Column$/.test(decorator) &&
    (givenType === undefined || givenType === 'hstore');
  const isRelation =
    pointsAtEntity(decorator) || decorator === 'TreeParent' || decorator === 'TreeChildren';
  if (!needsType && !isRelation && decorator !== 'ViewColumn') return undefined;
  const member = memberNamed(klass, property);
  const { name, nullable } = member
    ? designTypeOf(evaluator, klass, member)
    : ({ name: 'Object', nullable: false } as const);
  if (!needsType || givenType) return name;

  const isUsable = name !== 'Object' && name !== 'Array';
  if (isUsable && !nullable) return name;
  if (isJoinColumn(calls, property)) return name === 'Object' ? 'String' : name;
  if (!isUsable) {
    const annotation = (member as ts.PropertyDeclaration | undefined)?.type;
    const source = annotation ? `\`${excerpt(annotation)}\`` : 'its declaration';
    report(
      `The column type of ${property} does not follow from ${source}, so varchar is assumed. ${ADVICE}`,
    );
    return 'String';
  }
  const options = compilerOptions.forFile(klass.node.getSourceFile().fileName);
  if (options.strictNullChecks ?? options.strict) {
    report(
      `With strictNullChecks, TypeScript reports the type of ${property} as Object, which TypeORM rejects. ${ADVICE}`,
    );
  }
  return name;
}

/** Such a column takes its type from the key that it references, whatever its annotation says. */
function isJoinColumn(calls: readonly DecoratorCall[], property: string | undefined): boolean {
  return calls.some(({ decorator, property: relation, args: [options] }) =>
    decorator === 'JoinColumn'
      ? options instanceof ObjectValue && options.members.get('name') === property
      : decorator.endsWith('ToOne') && `${relation}Id` === property,
  );
}
