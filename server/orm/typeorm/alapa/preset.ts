import type { Preset } from '../../../adapter/presets/preset';

export const ALAPA_PACKAGE = 'alapa';

/**
 * The made-up package of what TypeScript cannot say, such as `Model` being both a base class and a
 * decorator. The hosts provide its exports.
 */
export const ALAPA_BUILT_INS = 'alapa-built-ins';

/** Named one by one, so that Alapa's many other exports are not taken for TypeORM's. */
const FROM_TYPEORM = `
  Entity, ChildEntity, ViewEntity, TableInheritance, EntitySchema, BaseEntity,
  Column, PrimaryGeneratedColumn, CreateDateColumn, UpdateDateColumn, DeleteDateColumn,
  VersionColumn, VirtualColumn, ViewColumn, Generated, Index, Unique, Check, Exclusion,
  OneToOne, OneToMany, ManyToOne, ManyToMany, JoinColumn, JoinTable, RelationId, RelationCount,
  Tree, TreeParent, TreeChildren, TreeLevelColumn, Relation, DeepPartial, ObjectType, EntityTarget,
  And, Or, Not, Any, In, Between, Equal, IsNull, Like, ILike, Raw, JsonContains, FindOperator,
  LessThan, LessThanOrEqual, MoreThan, MoreThanOrEqual, ArrayContains, ArrayContainedBy, ArrayOverlap,
  FindOneOptions, FindManyOptions, FindOptionsWhere, FindOptionsOrder, FindOptionsSelect, FindOptionsRelations,
  DataSource, Connection, EntityManager, QueryRunner, Repository, TreeRepository, AbstractRepository,
  QueryBuilder, SelectQueryBuilder, InsertQueryBuilder, UpdateQueryBuilder, DeleteQueryBuilder,
  WhereExpressionBuilder, Brackets, NotBrackets, EntityRepository, createQueryBuilder,
  getConnection, getManager, getRepository, getTreeRepository, getCustomRepository`;

/** Nullable columns of one type, given by their names. */
const nullable = (type: string, names: string, options = ''): string =>
  names.replace(/\w+/g, (name) => `@NullColumn(${options}) ${name}: ${type};`);

/** The columns are those of Alapa 0.0.2-alpha.6, in its order, which is that of a SELECT. */
const AUTHENTICATABLE_COLUMNS = [
  nullable('string', 'firstName lastName middleName status gender'),
  nullable('string', 'username email', '{ unique: true }'),
  nullable('boolean', 'emailVerified', '{ default: false }'),
  nullable('string', 'password loginToken resetToken resetTokenExpiresTime country'),
  nullable('string', 'role', `{ default: 'user' }`),
  nullable('string', 'phoneNumber', '{ unique: true }'),
  nullable('string', 'address profilePicture'),
  nullable('Date', 'dateOfBirth'),
  nullable('boolean', 'isEmailNotificationsEnabled isTwoFactorEnabled'),
  '@orm.CreateDateColumn() createdAt: Date;',
  '@orm.UpdateDateColumn() updatedAt: Date;',
  '@orm.DeleteDateColumn() deletedAt: Date;',
  nullable('boolean', 'isActive', '{ default: true }'),
  nullable('Date', 'lastLoginAt'),
  nullable('number', 'failedLoginAttempts'),
  nullable('Date', 'lockoutExpiresAt'),
  nullable('string', 'languagePreference timezone subscriptionStatus subscriptionPlan'),
  nullable('string', 'socialMediaLinks aboutYourself websiteUrl otpSecret'),
  nullable('Date', 'lastPasswordChangeAt'),
  nullable('string', 'externalAuthProvider externalAuthId'),
  nullable('boolean', 'emailOptIn phoneOptIn pushNotificationsEnabled isDeleted'),
  nullable('string', 'referralCode referredBy'),
  nullable('Date', 'termsAcceptedAt privacyPolicyAcceptedAt'),
  nullable('string', 'accountType', `{ default: 'personal' }`),
  nullable('string', 'preferredContactMethod'),
  nullable('Date', 'lastActivityAt'),
  nullable('string', 'accountVerificationStatus twoFactorRecoveryCodes'),
  nullable('boolean', 'mobileAppInstalled'),
  nullable('string', 'loginMethod'),
  nullable('Date', 'lastNotificationSeenAt accountLockedUntil'),
  nullable('boolean', 'isVerified feedbackGiven'),
  nullable('number', 'customerSupportTicketCount'),
  nullable('boolean', 'marketingOptIn'),
  '@TextColumn() blockReason: string;',
  nullable('boolean', 'isVIP'),
];

export const ALAPA: Preset = {
  name: 'alapa',
  packages: /^alapa$/,
  source: `
    import * as orm from 'typeorm';
    import { Model, IncludeField, ExcludeField } from '${ALAPA_BUILT_INS}';

    export { ${FROM_TYPEORM} } from 'typeorm';
    export { Model, IncludeField, ExcludeField };

    export const TableModel = orm.Entity;
    export const PrimaryColumn = (kind, options) =>
      kind === 'increment' || kind === 'uuid' ? orm.PrimaryGeneratedColumn(kind, options) : orm.PrimaryColumn();
    export const PrimaryKeyColumn = PrimaryColumn;

    export const NullColumn = (options) => orm.Column({ nullable: true, ...options });
    export const NumericColumn = (options) => NullColumn({ type: 'numeric', default: 0, ...options });
    export const ShortDateColumn = (part, options) => NumericColumn(options);
    export const TextColumn = (type = 'text', options) => NullColumn({ type, default: '', ...options });

    export abstract class AuthenticatableModel extends Model {
      ${AUTHENTICATABLE_COLUMNS.join('\n')}
    }
  `,
};

const IMPORTS_ALAPA = /(?:\bfrom|\brequire\s*\()\s*['"]alapa(?:-built-ins)?['"]/;

export function importsAlapa(fileText: string): boolean {
  return IMPORTS_ALAPA.test(fileText);
}
