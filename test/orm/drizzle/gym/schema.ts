import { eq, relations, sql } from 'drizzle-orm';
import {
  bigint,
  boolean,
  char,
  check,
  customType,
  date,
  foreignKey,
  index,
  integer,
  interval,
  jsonb,
  numeric,
  pgEnum,
  pgSchema,
  pgTable,
  pgTableCreator,
  pgView,
  primaryKey,
  serial,
  smallint,
  text,
  timestamp,
  unique,
  uniqueIndex,
  uuid,
  varchar,
} from 'drizzle-orm/pg-core';

export const discipline = pgEnum('discipline', ['boulder', 'lead', 'top_rope']);
export const audit = pgSchema('audit');
const gymTable = pgTableCreator((name) => `gym_${name}`);

const cents = customType<{ data: number }>({
  dataType: () => 'numeric(12, 2)',
  toDriver: (value) => sql`${value}::numeric / 100`,
});

const timestamps = {
  createdAt: timestamp({ withTimezone: true, precision: 3 }).defaultNow().notNull(),
  updatedAt: timestamp().$onUpdate(() => sql`now()`),
};

/** Someone with a membership. */
export const climbers = pgTable(
  'climbers',
  {
    id: serial().primaryKey(),
    /** As it is on their card. */
    fullName: text().notNull(),
    email: varchar('mail', { length: 200 }).unique(),
    cardCode: char({ length: 4 }).$defaultFn(() => 'none'),
    token: uuid().defaultRandom(),
    balance: cents(),
    ...timestamps,
  },
  (table) => [uniqueIndex('climbers_name_key').on(sql`lower(${table.fullName})`)],
);

export const waivers = pgTable('waivers', {
  climberId: integer()
    .primaryKey()
    .references(() => climbers.id, { onDelete: 'cascade' }),
  signedOn: date({ mode: 'date' }),
  contact: jsonb().default({ name: 'nobody' }),
});

export const routes = gymTable(
  'routes',
  (column) => ({
    id: column.integer().primaryKey().generatedByDefaultAsIdentity(),
    title: column.text().notNull().default(''),
    discipline: discipline().notNull().default('boulder'),
    grade: smallint().notNull().default(1),
    colours: text().array().default(['red']),
    setterId: integer().references(() => climbers.id),
    isHard: boolean().generatedAlwaysAs(sql`grade > 7`),
    ...timestamps,
  }),
  (table) => ({
    onWall: index()
      .on(table.discipline, table.grade.desc())
      .where(sql`${table.setterId} is not null`),
    byColour: index('routes_colours').using('gin', table.colours),
    byTitle: index('routes_title').on(table.title.op('text_pattern_ops')),
    graded: check('routes_graded', sql`${table.grade} > 0`),
  }),
);

export const ascents = pgTable(
  'ascents',
  {
    climberId: integer().notNull(),
    routeId: integer()
      .notNull()
      .references(() => routes.id),
    tries: bigint({ mode: 'number' }).notNull().default(1),
    score: numeric({ precision: 5, scale: 1 }),
    took: interval(),
  },
  (table) => [
    primaryKey({ columns: [table.climberId, table.routeId] }),
    foreignKey({
      name: 'ascents_climber',
      columns: [table.climberId],
      foreignColumns: [climbers.id],
    }),
    unique('ascents_scores').on(table.routeId, table.score),
  ],
);

export const events = audit.table('events', {
  id: serial().primaryKey(),
  climberId: integer().references(() => climbers.id),
});

export const leadRoutes = pgView('lead_routes').as((query) =>
  query
    .select({ id: routes.id, title: routes.title })
    .from(routes)
    .where(eq(routes.discipline, 'lead')),
);

export const climbersRelations = relations(climbers, ({ one, many }) => ({
  waiver: one(waivers),
  ascents: many(ascents),
  set: many(routes),
}));

export const waiversRelations = relations(waivers, ({ one }) => ({
  climber: one(climbers, { fields: [waivers.climberId], references: [climbers.id] }),
}));

export const routesRelations = relations(routes, ({ one, many }) => ({
  setter: one(climbers, { fields: [routes.setterId], references: [climbers.id] }),
  ascents: many(ascents),
}));

export const ascentsRelations = relations(ascents, ({ one }) => ({
  climber: one(climbers, { fields: [ascents.climberId], references: [climbers.id] }),
  route: one(routes, { fields: [ascents.routeId], references: [routes.id] }),
}));
