import { marked } from 'marked';
import { expect, test } from 'vitest';
import { ENTITIES, openFiles, openShop } from './shop';

test('a relation, the same wherever it is used', async () => {
  const { hover, entities, service } = await openShop();
  const declared = await hover(entities, 'cust$0omer: Customer');
  expect(declared).toMatchInlineSnapshot(`
    "**Order.customer** · many-to-one → [Customer]

    Who pays.

    Each Order has exactly one Customer, and each Customer has any number of Order rows.

    \`\`\`sql
    JOIN "customer"
      ON "customer"."id" = "orders"."customerId"
    \`\`\`

    - **Inverse side:** [Customer.orders]
    - **Foreign key:** \`orders(customerId)\`, not null, owned by this side
    - **Not indexed:** no index starts with \`orders(customerId)\`
    - **On delete:** \`CASCADE\` · **Cascade:** none · **Loading:** only when asked for

    [Show in diagram]"
  `);
  for (const use of ["'o.cust$0omer'", 'order.cust$0omer', '{ cust$0omer: true }']) {
    expect(await hover(service, use), use).toBe(declared);
  }
});

test('the other kinds of relation', async () => {
  const { hover, entities } = await openShop();
  expect(await hover(entities, 'ord$0ers: Order[]')).toMatchInlineSnapshot(`
    "**Customer.orders** · one-to-many → [Order]

    Each Customer has any number of Order rows, and each Order has exactly one Customer.

    \`\`\`sql
    JOIN "orders"
      ON "orders"."customerId" = "customer"."id"
    \`\`\`

    - **Inverse side:** [Order.customer]
    - **Foreign key:** \`orders(customerId)\`, not null, owned by [Order.customer]
    - **Not indexed:** no index starts with \`orders(customerId)\`
    - **On delete:** \`CASCADE\` · **Cascade:** none · **Loading:** only when asked for

    [Show in diagram]"
  `);
  expect(await hover(entities, 'part$0ner')).toMatchInlineSnapshot(`
    "**Customer.partner** · one-to-one → [Customer]

    Each Customer has at most one Customer as its \`partner\`, and is the \`partner\` of at most one Customer.

    \`\`\`sql
    JOIN "customer" "partner"
      ON "partner"."id" = "customer"."partnerId"
    \`\`\`

    - **Inverse side:** none
    - **Foreign key:** \`customer(partnerId)\`, nullable, owned by this side
    - **Indexed:** by the unique constraint \`REL_0895dc3caceb342fad22cce999\` \`(partnerId)\`
    - **On delete:** \`NO ACTION\` · **Cascade:** none · **Loading:** only when asked for

    [Show in diagram]"
  `);
  expect(await hover(entities, 'ta$0gs: Tag[]')).toMatchInlineSnapshot(`
    "**Order.tags** · many-to-many → [Tag]

    Each Order has any number of Tag rows, and each Tag has any number of Order rows.

    \`\`\`sql
    JOIN "orders_tags_tag"
      ON "orders_tags_tag"."ordersId" = "orders"."id"
    JOIN "tag"
      ON "tag"."id" = "orders_tags_tag"."tagId"
    \`\`\`

    - **Inverse side:** none
    - **Junction table:** \`orders_tags_tag\`, owned by this side
    - **Indexed:** by the primary key \`(ordersId, tagId)\`
    - **Indexed:** by the index \`IDX_b4973df639f7ca81d4410cf18f\` \`(tagId)\`
    - **On delete:** \`CASCADE\` · **Cascade:** insert · **Loading:** eager, with every find

    [Show in diagram]"
  `);
});

test('an entity and its columns, with markup in a comment left as text', async () => {
  const { hover, entities } = await openShop();
  expect(await hover(entities, 'class Or$0der')).toMatchInlineSnapshot(`
    "**Order** · table \`orders\` · 3 columns

    **Relations**

    - [customer]: many-to-one → [Customer]
    - [tags]: many-to-many → [Tag]

    **Indexes**

    - Primary key \`(id)\`
    - Index \`by_state\` \`(state)\`

    [Show in diagram]"
  `);
  expect(await hover(entities, 'sta$0te: string')).toMatchInlineSnapshot(`
    "**Order.state** · column of \`orders\`

    \`\`\`sql
    "state" "public"."orders_state_enum" NOT NULL DEFAULT 'open'
    \`\`\`

    - **Values:** \`open\`, \`paid\`
    - **Indexed:** by the index \`by_state\` \`(state)\`

    [Show in diagram]"
  `);
  expect(await hover(entities, 'sec$0ret')).toMatchInlineSnapshot(`
    "**Customer.secret** · column of \`customer\`

    Never \\<b\\>shown\\</b\\>, see \\[this\\](command:quit).

    \`\`\`sql
    "secret" character varying(60) NOT NULL
    \`\`\`

    - **Not indexed**
    - **Loading:** only when selected (\`select: false\`)

    [Show in diagram]"
  `);
});

test('a query shows its SQL', async () => {
  const { hover, service } = await openShop();
  expect((await hover(service, 'get$0Many'))?.replace(/0\.3\.\d+/, '0.3')).toMatchInlineSnapshot(`
    "**Sends 1 statement** · 1 assumption below · TypeORM 0.3 (bundled) · [Explain] · [Open SQL]

    \`\`\`sql
    SELECT
      "o"."id" AS "o_id"
    FROM
      "orders" "o"
      LEFT JOIN "customer" "buyer" ON "buyer"."id" = "o"."customerId"
    WHERE
      "o"."state" = $1
    \`\`\`

    \`$1 = state: string\`

    - Assuming that state is true."
  `);
});

test('a long list of columns is folded, so that the joins are in view', async () => {
  const { hover, service } = await openShop();
  expect(await hover(service, '.fi$0nd(')).toMatch(
    /SELECT\n {2}"Order"."id" AS "Order_id", -- and \d more columns\nFROM/,
  );
});

test('a hover follows an edit at once, before the analysis has', async () => {
  const { server, hover, entities } = await openShop();
  await server.setText(entities, `\n\n\n${ENTITIES}`);
  expect(await hover(entities, 'ta$0gs: Tag[]')).toContain('**Order.tags**');
  expect(await hover(entities, 'imp$0ort')).toBeUndefined();
});

test('a field of an Alapa model says whether JSON shows it', async () => {
  const { hover, root } = await openFiles(
    { alapa: '*' },
    {
      'user.ts': `
      import { Column, ExcludeField, Model, PrimaryColumn, TableModel } from 'alapa';
      @TableModel()
      export class User extends Model {
        @PrimaryColumn('uuid') id: string;
        @Column() @ExcludeField() password: string;
      }`,
    },
  );
  expect(await hover(`${root}/user.ts`, 'pass$0word')).toContain('**Exposure:** hidden');
  expect(await hover(`${root}/user.ts`, 'class Us$0er')).toContain('- Hidden: `password`');
});

test('a Knex query shows its SQL', async () => {
  const { hover, root } = await openFiles(
    { knex: '3' },
    {
      'users.ts': `
      import type { Knex } from 'knex';
      export const find = async (db: Knex, id: number) => await db('users').where({ id }).first();`,
    },
  );
  expect(await hover(`${root}/users.ts`, 'fir$0st')).toMatch(/Knex 3[^]*"users"[^]*"id" = \$1/);
});

test('markup in the names of tables, columns and indexes stays text', async () => {
  const name = '`</b>[x](command:quit)```\n# <img src=x>';
  const quoted = JSON.stringify(name);
  const { server, root } = await openFiles(
    { typeorm: '^0.3.20' },
    {
      'odd.ts': `
      import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryColumn, Repository } from 'typeorm';
      @Entity(${quoted}) export class Odd {
        @PrimaryColumn() id: number;
        @Index(${quoted}) @Column({ name: ${quoted}, type: 'enum', enum: [${quoted}] }) kind: string;
        @ManyToOne(() => Odd) @JoinColumn({ name: ${quoted} + 'Id' }) parent: Odd;
      }
      export const all = (odds: Repository<Odd>) => odds.findBy({ kind: ${quoted} });`,
    },
  );
  for (const place of ['class $0Odd', '$0kind: string', '$0parent: Odd', '$0findBy']) {
    const { value } = (await server.ask('hover', `${root}/odd.ts`, place)).contents;
    const html = await marked.parse(value);
    expect(html).toContain('&lt;img src=x&gt;');
    expect(html).not.toMatch(/<img|<\/b>|<h1|href="command:quit/);
  }
});
