import { describe, expect, test } from 'vitest';
import { findingsOf, marksOf } from '../../../support/check-source';
import { builder, cases, ENTITIES, first, inFunction } from './blog';

describe('n-plus-one', () => {
  const ROWS = 'const rows = await posts.find();';

  test.each([
    [`${ROWS} for (const post of rows) await users.findOneBy({ id: post.authorId });`, '"author"'],
    [
      `${ROWS} await Promise.all(rows.map((post) => users.findOneBy({ id: post.authorId })));`,
      '"author"',
    ],
    [`${ROWS} for (const post of rows) await post.editor;`, '"editor"'],
  ])('names the relation: %s', async (body, relation) => {
    expect((await first('n-plus-one', body)).message).toContain(`Load the relation ${relation}`);
  });

  test('through a helper, it is at the call in the loop', async () => {
    const body = `const load = (id: number) => users.findOneBy({ id });
      ${ROWS} for (const post of rows) await load(post.authorId);`;
    expect((await first('n-plus-one', body)).marked).toMatch(/^load\b/);
  });

  cases('n-plus-one', [
    [`${ROWS} await users.findBy({ id: In(rows.map((post) => post.authorId)) });`],
    ['for (const post of await posts.find({ relations: { editor: true } })) await post.editor;'],
    [
      `const rows = await posts.createQueryBuilder('p').innerJoinAndSelect('p.editor', 'e').getMany();
      for (const post of rows) await post.editor;`,
    ],
    [`${ROWS} await users.count(); return rows.map(({ id, ...rest }) => ({ ...rest }));`],
    [`${ROWS} for (const post of rows) await posts.save(post);`, 'hint: save'],
    [
      `const sync = async (id: number) => users.save(await users.findOneByOrFail({ id }));
      ${ROWS} for (const post of rows) await sync(post.authorId);`,
      'hint: sync',
    ],
    [
      `const load = async (id: number, known?: User) => known ?? users.findOneBy({ id });
      ${ROWS} for (const post of rows) await load(post.authorId);`,
      'hint: load',
    ],
    [
      `${ROWS} for (const post of rows) { await users.findOneBy({ id: post.authorId }); await posts.delete(post.id); }`,
      'hint: findOneBy',
      'hint: delete',
    ],
    [
      `${ROWS} for (const { authorId } of rows) await posts.find({ where: { authorId }, take: 3 });`,
      'hint: find',
    ],
    ['for (const id of [1, 2]) await users.findOneBy({ id });'],
    [
      `${ROWS} for (let at = 0; at < rows.length; at++) await users.findOneBy({ id: rows[at].authorId });`,
      'warning: findOneBy',
    ],
    [
      `${ROWS} for (const [, post] of rows.entries()) await users.findOneBy({ id: post.authorId });`,
      'warning: findOneBy',
    ],
    [
      `${ROWS} while (rows.length) await users.findOneBy({ id: rows.pop().authorId });`,
      'warning: findOneBy',
    ],
    [
      `async function* all() { yield* await posts.find(); }
      for await (const post of all()) await users.findOneBy({ id: post.authorId });`,
      'warning: findOneBy',
    ],
    [`${ROWS} for (let at = 0; at < id; at++) await users.findOneBy({ id: rows[0].authorId });`],
    [
      `${ROWS} for (let at = 0; at < rows.length; at += 9) await users.findBy({ id: In(rows.slice(at, at + 9).map((post) => post.authorId)) });`,
    ],
    [
      `${ROWS} for (const post of rows) if (post.title) return users.findOneBy({ id: post.authorId });`,
    ],
    [`${ROWS} for (const post of rows) { await users.findOneBy({ id: post.authorId }); break; }`],
    [
      `${ROWS} for (const post of rows) { if (!(await users.findOneBy({ id: post.authorId }))) continue; return post; }`,
      'warning: findOneBy',
    ],
    [
      `${ROWS} for (const { id } of rows) await posts.findOne({ where: { id }, lock: { mode: 'pessimistic_write' } });`,
    ],
  ]);

  test.each([
    ['[Post]', ['warning: findOneBy']],
    ['Post', []],
  ])('a field resolver, where a query gives %s', async (type, marks) => {
    const source = `${ENTITIES}
      class Posts {
        constructor(private users: Repository<User>) {}
        @Query(() => ${type}) posts() {}
        @ResolveField() author(@Parent() post: Post) { return this.users.findOneBy({ id: post.authorId }); }
      }`;
    expect(await marksOf('n-plus-one', source)).toEqual(marks);
  });

  test.each([
    ['src/seeds/posts.ts', 'hint'],
    ['scripts/posts.ts', 'hint'],
    ['src/scripture/posts.ts', 'warning'],
  ])('in %s it is a %s', async (file, severity) => {
    const body = `${ROWS} for (const post of rows) await users.findOneBy({ id: post.authorId });`;
    expect(await marksOf('n-plus-one', inFunction(body), { file })).toEqual([
      `${severity}: findOneBy`,
    ]);
  });
});

describe('join-fan-out', () => {
  const COMMENTS = ".leftJoinAndSelect('p.comments', 'c')";
  cases('join-fan-out', [
    [builder(`${COMMENTS}.leftJoinAndSelect('p.readers', 'r')`), 'warning: getMany'],
    [builder(`${COMMENTS}.leftJoin('p.readers', 'r')`), 'hint: getMany'],
    [builder(`${COMMENTS}.leftJoinAndSelect('c.likers', 'l')`)],
    [
      builder(`${COMMENTS}.leftJoinAndSelect('c.likers', 'l').leftJoinAndSelect('p.readers', 'r')`),
      'warning: getMany',
    ],
    [builder(`${COMMENTS}.leftJoinAndSelect('p.readers', 'r').where('r.id = :id', { id })`)],
    [builder(`${COMMENTS}.leftJoinAndSelect('p.author', 'a')`)],
    [builder(`${COMMENTS}.leftJoinAndSelect('p.readers', 'r', 'r.id = :id', { id })`)],
  ]);
});

test("join-fan-out by eager relations alone is the entity's doing", async () => {
  const source = inFunction('return posts.find();')
    .replace('comment.post)', 'comment.post, { eager: true })')
    .replace(
      '() => User) @JoinTable() readers',
      '() => User, { eager: true }) @JoinTable() readers',
    );
  expect(await marksOf('join-fan-out', source)).toEqual(['hint: find']);
});

describe('limit-with-join', () => {
  const COMMENTS = ".leftJoinAndSelect('p.comments', 'c')";
  const AUTHOR = ".leftJoinAndSelect('p.author', 'a')";
  cases('limit-with-join', [
    [builder(`${COMMENTS}.offset(5).limit(id)`), 'warning: offset'],
    [builder(`${COMMENTS}.limit(5)`, 'getRawMany')],
    [builder(`${AUTHOR}.limit(5)`)],
    [builder(`${COMMENTS}.orderBy('c.id').take(5)`), 'warning: orderBy'],
    [builder(`${COMMENTS}.orderBy('p.id').take(5)`)],
    [
      "return posts.find({ relations: { comments: true }, order: { comments: { id: 'ASC' } }, take: 5 });",
      'warning: find',
    ],
    [builder(`${AUTHOR}.take(5)`), 'hint: take'],
    [builder('.take(5)')],
  ]);

  test('the fix changes both calls', async () => {
    const { fixed } = await first('limit-with-join', builder(`${COMMENTS}.offset(5).limit(id)`));
    expect(fixed).toContain('.skip(5).take(id)');
  });

  test('there is no fix in a helper, which serves other queries too', async () => {
    const body = `const page = (query: any) => query.limit(5);
      return page(posts.createQueryBuilder('p')${COMMENTS}).getMany();`;
    expect(await first('limit-with-join', body)).toMatchObject({
      marked: 'limit',
      fixed: undefined,
    });
  });
});

describe('unknown-property', () => {
  const AUTHOR = ".innerJoin('p.author', 'a')";
  cases('unknown-property', [
    [builder(".leftJoin('p.coments', 'c').where('c.id = 1')"), 'warning: coments'],
    [builder(".leftJoin('p.coments', 'c')"), 'warning: coments'],
    [builder(".where('q.id = 1')"), 'warning: q'],
    [builder(".select(['p.id', 'p.titel'])"), 'warning: titel'],
    [builder(".orderBy('p.titel')"), 'warning: titel'],
    [builder(".orderBy('p.nothing')"), 'warning: nothing'],
    [builder(".orderBy('p.addedByPlugin')"), 'hint: addedByPlugin'],
    [builder(`.where('"p"."unmapped" IS NULL')`), 'hint: unmapped'],
    [builder(`${AUTHOR}.where('"a"."fullName" IS NULL')`), 'warning: fullName'],
    [builder(`${AUTHOR}.where('a.full_name = a.fullName')`)],
    [builder(`.where("p.title = 'www.example.com'")`)],
    [builder(".where('EXISTS (SELECT FROM comment c WHERE c.id = p.id)')")],
    [builder(".where('pg_catalog.lower(p.title) = p.id::text')")],
    [builder(".where('p.id = :id')"), 'warning: id'],
    [builder(".orderBy('p.ctid')")],
    [
      `const mine = posts.createQueryBuilder('m').select('m.id').where('m.id = :id', { id });
      ${builder('.where(`p.id IN (${mine.getQuery()}) AND p.id = :id`).setParameters(mine.getParameters())')}`,
    ],
    [
      builder(
        ".where('p.id > :n').setParameter('n', 1).andWhere('p.id < :n').setParameter('n', id)",
      ),
      'warning: id',
    ],
    [builder(".where('p.id > :n').setParameter('n', 1).setParameter('n', id)")],
    [builder(".where('p.id = :id').setParameter('id', id)")],
    [
      builder(".where('p.id > :n', { n: 1 }).andWhere('p.id < :n', { n: id })"),
      'warning: { n: id }',
    ],
    [builder(".where('p.id = :id', { id }).orWhere('p.authorId = :id', { id })")],
    ["return posts.find({ relations: ['coments'] });", 'warning: coments'],
  ]);

  test('it names the nearest', async () => {
    const { message, fixed } = await first(
      'unknown-property',
      builder(".leftJoin('p.coments', 'c')"),
    );
    expect(message).toBe('Post has no relation "coments". Did you mean "comments"?');
    expect(fixed).toContain("leftJoin('p.comments', 'c')");
  });
});

test('a relation that was left out of the schema is not called unknown', async () => {
  const source = inFunction('return posts.find({ relations: { editor: true } });').replace(
    '() => User) editor',
    '() => Plain) editor',
  );
  expect(await marksOf('unknown-property', `class Plain {} ${source}`)).toEqual([]);
});

test("a helper's alias that the query lacks is reported at the query", async () => {
  const source = `import { hideDrafts } from './drafts';
    ${inFunction("return hideDrafts(users.createQueryBuilder('user')).getMany();")}`;
  const otherFiles = `//- drafts.ts
    export const hideDrafts = (query: any) => query.andWhere('post.id > 0').andWhere('post.id < 9');`;
  expect(await findingsOf('unknown-property', source, { otherFiles })).toMatchObject([
    { marked: 'getMany', message: 'In drafts.ts: The query has no alias "post".' },
  ]);
});

describe('where-overwritten', () => {
  const brackets = (calls: string) => `new Brackets((inner) => inner${calls})`;
  cases('where-overwritten', [
    [builder(".andWhere('p.id > 1').where('p.id < 9')"), 'warning: where'],
    [builder(".whereInIds([id]).where('p.id < 9')"), 'warning: where'],
    [builder(".where('1 = 1').where('p.id < 9')")],
    [builder(".where((same) => { same.where('p.id < 9'); })")],
    [builder(".where('p.id > 1').clone().where('p.id < 9')")],
    [
      builder(
        `.where(${brackets(".where('p.id > 1')")}).orWhere(${brackets(".where('p.id < 9')")})`,
      ),
    ],
    [builder(`.where(${brackets(".where('p.id > 1').where('p.id < 9')")})`), 'warning: where'],
    [
      `const query = posts.createQueryBuilder('p');
      await query.where('p.id > 1').getCount();
      return query.where('p.id < 9').getCount();`,
    ],
  ]);
});

describe('undefined-in-where', () => {
  cases('undefined-in-where', [
    ['return posts.findOne({ where: { author: { id: maybe } } });', 'warning: id: maybe'],
    ['return posts.findBy([{ id }, { authorId: maybe }]);', 'hint: authorId: maybe'],
    ['return posts.findOneBy({ id: maybe ?? 0 });'],
    [
      'return (options?: { by?: number }) => posts.existsBy({ title: text, authorId: options?.by });',
      'hint: authorId: options?.by',
    ],
    [
      'return (options?: { by?: number }) => posts.existsBy({ authorId: options?.by });',
      'warning: authorId: options?.by',
    ],
    ['return posts.findOneBy({ id: maybe! });'],
    [
      'return (input: { title?: string }) => posts.findOneBy({ title: input.title });',
      'warning: title: input.title',
    ],
    [
      'return posts.findOneBy({ title: text, authorId: text ? undefined : 1 });',
      'hint: authorId: text ? undefined : 1',
    ],
    ['return (ctx: { id?: number }) => posts.findOneBy({ id: ctx.id });', 'hint: id: ctx.id'],
    ['return (input: { id?: number }) => posts.findOneBy({ id: input.id });', 'hint: id: input.id'],
    ['return posts.delete({ id: maybe });', 'hint: id: maybe'],
    ['return maybe ? posts.findOneBy({ id: maybe }) : null;'],
    ['return posts.update(id, { authorId: maybe });'],
    ['return posts.findOne({ select: { id: true }, where: { id: maybe } });', 'warning: id: maybe'],
    ['return posts.findOneBy({ title: text, author: { id: maybe } });', 'warning: id: maybe'],
    ['return posts.findOneBy({ id, author: { id: maybe } });'],
    ['return posts.findBy({ id, title: null });', 'warning: title: null'],
    ['return (title: string | null) => posts.findOneBy({ title });', 'warning: title'],
    ['return (post?: Post) => posts.findOneBy({ id: post?.id });', 'warning: id: post?.id'],
    ['return (post?: Post) => post && posts.findOneBy({ id: post?.id });'],
    ['if (!Number.isInteger(maybe)) throw new Error(); return posts.findOneBy({ id: maybe });'],
    ['assertDefined(maybe); return posts.findOneBy({ id: maybe });'],
    ['return maybe > 0 && posts.findOneBy({ id: maybe });'],
    [
      "if (maybe?.toFixed() === '') return; return posts.findOneBy({ id: maybe });",
      'warning: id: maybe',
    ],
    ['return posts.findOneBy([{ id }, { id: maybe }]);', 'warning: id: maybe'],
    ['return posts.findBy({ authorId: text ? undefined : 1 });'],
    ['return (user: { id?: number }) => posts.findBy({ authorId: user.id });'],
  ]);

  test.each([
    ['{ const { id } = user; return posts.findOneBy({ id }); }', []],
    ['posts.findOneBy({ id: user.id })', []],
    ['posts.findBy({ title: user.name })', ['hint: title: user.name']],
    ['posts.findBy({ id: maybe })', ['warning: id: maybe']],
  ])('where TypeORM throws, %s', async (body, marks) => {
    const source = inFunction(`return (user: { id?: number; name?: string }) => ${body};`);
    const dependencies = { typeorm: '^1.0.0' };
    expect(await marksOf('undefined-in-where', source, { dependencies })).toEqual(marks);
  });

  test.each([
    ['^0.2.45', 'no row matches'],
    ['^0.3.20', 'an unrelated row can match'],
    ['^1.0.0', 'throws'],
  ])('it says what TypeORM %s does', async (version, effect) => {
    const body = 'return posts.findOne({ where: { id: maybe } });';
    expect((await first('undefined-in-where', body, version)).message).toContain(effect);
  });
});

describe('interpolated-value', () => {
  cases('interpolated-value', [
    [builder(`.where("p.title = '" + text + "'")`), 'warning: text'],
    [builder('.where(`p.id = ${id}`)'), 'hint: id'],
    [
      builder(".where(`now() > '${new Date(id).toISOString()}'`)"),
      'hint: new Date(id).toISOString()',
    ],
    [builder('.orderBy(`p.${text}`)')],
    ["return posts.query(`COMMENT ON TABLE post IS '${text}'`);", 'hint: text'],
    [
      "return posts.findBy({ title: Raw((title) => `${title} ILIKE '${text}'`) });",
      'warning: text',
    ],
    [builder(".update().set({ title: () => `title || '${text}'` })", 'execute'), 'warning: text'],
    [builder('.where(`p.id = ${text}.id`)')],
    [`const title = 'x'; ${builder(".where(`p.title = '${title}'`)")}`],
  ]);

  test.each([
    [builder(".where(`p.title = '${text}'`)"), '.where(`p.title = :text`, { text })'],
    [
      builder(".where(`p.title = :text OR p.title = '${text}'`, { text: 'a' })"),
      "= :text2`, { text: 'a', text2: text })",
    ],
    [
      "return posts.query(`SELECT $1 FROM post WHERE title = '${text}'`, [id]);",
      'title = $2`, [id, text])',
    ],
  ])('the fix of %s', async (body, expected) => {
    expect((await first('interpolated-value', body)).fixed).toContain(expected);
  });

  test('a typed literal takes no parameter, so there is no fix', async () => {
    const body = builder(".where(`now() > now() - INTERVAL '${text}'`)");
    expect(await first('interpolated-value', body)).toMatchObject({ fixed: undefined });
  });
});

describe('filter-in-memory', () => {
  const ALL = 'const all = await posts.find();';
  cases('filter-in-memory', [
    ['return (await posts.findBy({ authorId: id })).length;', 'warning: findBy'],
    [`${ALL} return all.find((post) => post.id === id);`, 'warning: find'],
    [`${ALL} return { all, mine: all.filter((post) => post.id === id) };`],
    [`${ALL} return [1, 2].map((id) => all.find((post) => post.id === id));`],
    ['return (await posts.findBy({ authorId: id })).filter((post) => post.title);'],
    ['return (await posts.find({ take: 3 })).length;'],
    [`${ALL} return all.filter((post) => isSpam(post));`, 'hint: find'],
  ]);
});

describe('every branch is checked', () => {
  const around = (code: string) =>
    `const query = posts.createQueryBuilder('p'); ${code} return query.getMany();`;
  const PASTE = "query.where(`p.title = '${text}'`);";

  cases('interpolated-value', [
    [around(`if (maybe) query.where('p.id > 1'); else ${PASTE}`), 'warning: text'],
    [around(`if (!maybe) ${PASTE}`), 'warning: text'],
    [
      around(
        `switch (id) { case 1: break; case 2: query.where('p.id > 1'); break; default: ${PASTE} }`,
      ),
      'warning: text',
    ],
    [
      around(
        `const filter = () => { if (maybe) return 'true'; return \`p.title = '\${text}'\`; }; query.where(filter());`,
      ),
      'warning: text',
    ],
    ["return posts.query(maybe ? 'SELECT 1' : `SELECT '${text}'`);", 'warning: text'],
  ]);
  cases('where-overwritten', [
    [around("if (maybe) query.where('p.id > 1'); else query.where('p.id < 9');")],
    [around("if (id > 0) query.where('p.id > 1'); if (id <= 0) query.where('p.id < 9');")],
    [
      around("if (id > 0) query.where('p.id > 1'); if (text) query.where('p.id < 9');"),
      'warning: where',
    ],
  ]);
  cases('unknown-property', [
    [
      around(
        "if (id > 0) query.leftJoin('p.author', 'a'); else query.take(1); if (id > 1) query.where('a.id = 1');",
      ),
    ],
  ]);
});

describe('a fix is held back', () => {
  const QUERY = "const query = posts.createQueryBuilder('p')";
  const JOINED = `${QUERY}.leftJoinAndSelect('p.comments', 'c')`;
  const PASTE = "orWhere(`p.title = '${text}'`)";
  test.each([
    [
      'interpolated-value',
      `${QUERY}; for (const { title: text } of await posts.find()) query.${PASTE}; return query.getMany();`,
    ],
    [
      'interpolated-value',
      `${QUERY}; const add = (text: string) => query.${PASTE}; add(text); add(text + 's'); return query.getMany();`,
    ],
    ['interpolated-value', `${QUERY}.${PASTE}; return query;`],
    [
      'interpolated-value',
      `${QUERY}.select('p.id').${PASTE}; ${builder('.where(`p.id IN (${query.getQuery()})`)')}`,
    ],
    [
      'interpolated-value',
      `const safe = text.replace(/'/g, "''"); ${builder(".where(`p.title = '${safe}'`)")}`,
    ],
    ['interpolated-value', builder(".where(`p.title = concat('${text}', p.id)`)")],
    ['where-overwritten', builder(".where('p.id = 1 OR p.id = 2').where('p.id > 1')")],
    ['where-overwritten', builder(".where('p.id > :n', { n: 1 }).where('p.id < :n', { n: id })")],
    [
      'limit-with-join',
      `${JOINED}.limit(5); return [await query.getMany(), await query.getRawMany()];`,
    ],
    ['limit-with-join', `${JOINED}.orderBy('LOWER(p.title)').limit(5); return query.getMany();`],
    [
      'limit-with-join',
      `${JOINED}.leftJoin('p.author', 'a').orderBy('a.id').limit(5); return query.getMany();`,
    ],
    ['limit-with-join', `${JOINED}.orderBy('c.id').limit(5); return query.getMany();`],
  ])('%s: %s', async (rule, body) => {
    expect(await first(rule, body)).toMatchObject({ fixed: undefined });
  });
});

describe('unbracketed-or', () => {
  const BOTH = ".where('p.authorId = 1').andWhere('p.title = :text', { text })";
  cases('unbracketed-or', [
    [builder(".where('p.id = 1 or p.id = 2').andWhere('p.id > 0')"), 'warning: where'],
    [builder(".where('p.id > 0').andWhere('(p.id = 1) OR (p.id = 2)')"), 'warning: andWhere'],
    [builder(".where('1 = 1').andWhere('p.id = 1 OR p.id = 2')")],
    [builder(".where('p.id = 0').orWhere('p.id = 1 OR p.id = 2')")],
    [builder(`.where('p.id > 0').andWhere("p.title = 'this OR that'")`)],
    [builder(".where('p.id > 0').andWhere('CASE WHEN p.id = 1 OR p.id = 2 THEN true END')")],
    [builder(".where('p.id > 0').andWhere('(p.id = 1').orWhere('p.id = 2)')")],
    [
      builder(
        ".where('p.id > 0').andWhere(new Brackets((inner) => inner.where('p.id = 1 OR p.id = 2')))",
      ),
    ],
    [builder(`${BOTH}.orWhere('p.id = :text')`), 'warning: orWhere'],
    [builder(`${BOTH}.orWhere('p.id = 1')`), 'hint: orWhere'],
    [builder(`${BOTH}.orWhere('p.authorId = 2').andWhere('p.id = 1')`)],
    [
      builder(".where('p.id = 1').orWhere('p.id = 2').andWhere('p.authorId = 1')"),
      'warning: orWhere',
    ],
    [
      `const search = (query: any) => query.andWhere('p.id = 1 OR p.id = 2');
      return search(posts.createQueryBuilder('p').where('p.id > 0')).getMany();`,
      'warning: search',
    ],
  ]);
});

describe('clause-overwritten', () => {
  const SORTED = "const query = posts.createQueryBuilder('p').orderBy('p.id');";
  cases('clause-overwritten', [
    [builder(".addSelect('p.id').select('p.title')"), 'warning: select'],
    [builder(".select([]).select('p.title')")],
    [builder(".orderBy('p.id').orderBy()")],
    [`${SORTED} return query.orderBy('p.title').getMany();`, 'warning: orderBy'],
    [`${SORTED} if (text) query.orderBy('p.title'); return query.getMany();`],
    [`${SORTED} if (text) return query.getMany(); return query.orderBy('p.title').getMany();`],
    [
      `const query = posts.createQueryBuilder('p'); for (const key of ['p.id', 'p.title']) query.orderBy(key); return query.getMany();`,
      'warning: orderBy',
    ],
  ]);
});

describe('list-parameter', () => {
  const SOME = `const some = (ids: number[]) => { ${builder(".where('p.id IN (:...ids)', { ids })")} };`;
  cases('list-parameter', [
    [builder(".where('p.id NOT IN (:ids)').setParameter('ids', [1, 2])"), 'warning: where'],
    [builder(".where('p.id IN (:id)', { id })")],
    [builder(".where('p.id = ANY(:ids)', { ids: [] })")],
    [
      `const ids: number[] = []; ${builder(".where('p.id IN (:...ids)', { ids })")}`,
      'warning: where',
    ],
    [`const ids: number[] = []; fill(ids); ${builder(".where('p.id IN (:...ids)', { ids })")}`],
    [`${SOME} return some([]);`, 'warning: some'],
  ]);
});

describe('query-refused', () => {
  const LOCKED = ".leftJoinAndSelect('p.author', 'a').setLock('pessimistic_write'";
  const PAGED = ".leftJoinAndSelect('p.comments', 'c').take(5)";
  cases('query-refused', [
    [builder(`${LOCKED})`), 'error: setLock'],
    [builder(`${LOCKED}, undefined, ['p'])`)],
    [builder(`${LOCKED}).where('a.id = 1')`)],
    [
      "return db.getRepository(Post).findOne({ where: { id }, lock: { mode: 'pessimistic_read' } });",
      'error: findOne',
    ],
    [
      "return db.createQueryBuilder(Post, 'p').setLock('pessimistic_read').useTransaction(true).getMany();",
    ],
    [builder(`${PAGED}.orderBy('LOWER(p.title)')`), 'error: orderBy'],
    [builder(`${PAGED}.addSelect('LOWER(p.title)', 'sort').orderBy('sort')`)],
  ]);
});
