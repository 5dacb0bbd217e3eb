import { describe, expect, test } from 'vitest';
import { marksOf } from '../../../support/check-source';
import { cases, inFunction } from './blog';

describe('query-outside-transaction', () => {
  const inside = (code: string) => `await db.transaction(async (tx) => { ${code} });`;
  const byHand = (code: string) => `const runner = db.createQueryRunner();
    await runner.startTransaction(); ${code} await runner.commitTransaction(); await posts.delete(2);`;
  cases('query-outside-transaction', [
    [inside('await posts.save(await tx.findOneByOrFail(Post, { id }));'), 'warning: save'],
    [
      inside('const post = await tx.findOneByOrFail(Post, { id }); await posts.save(post);'),
      'warning: save',
    ],
    [inside('await posts.findOneBy({ id });'), 'hint: findOneBy'],
    [inside('const own = tx.getRepository(Post); await own.delete(id);')],
    [inside('await tx.withRepository(posts).delete(id);')],
    [inside('setTimeout(() => posts.delete(id));')],
    [inside('try { await tx.delete(Post, id); } catch { await users.delete(id); }')],
    [`const drop = async () => posts.delete(id); ${inside('await drop();')}`, 'warning: drop'],
    [`const drop = async (m = db.manager) => m.delete(Post, id); ${inside('await drop(tx);')}`],
    [byHand('await posts.delete(1);'), 'warning: delete'],
    [byHand('await runner.manager.delete(Post, 1);')],
  ]);

  test('it is quiet where repositories join the running transaction', async () => {
    const source = `import 'typeorm-transactional'; ${inFunction(inside('await posts.delete(id);'))}`;
    expect(await marksOf('query-outside-transaction', source)).toEqual([]);
  });
});

describe('query-runner-not-released', () => {
  const [USE, RELEASE] = ["await runner.query('SELECT 1');", 'await runner.release();'];
  const LEAK = 'warning: createQueryRunner';
  const run = (code: string) => `const runner = db.createQueryRunner(); ${code}`;
  cases('query-runner-not-released', [
    [run(`${USE} ${RELEASE}`), LEAK],
    [run(`await runner.connect(); if (maybe) return; try { ${USE} } finally { ${RELEASE} }`), LEAK],
    [run(`try { ${USE} ${RELEASE} } catch { return null; }`), LEAK],
    ["return db.createQueryRunner().query('SELECT 1');", LEAK],
    [run('await migrate(runner);'), 'hint: createQueryRunner'],
    [
      run(
        `if (maybe) return; await runner.startTransaction(); try { ${USE} } finally { ${RELEASE} }`,
      ),
    ],
    [run(`try { ${USE} } catch { await runner.rollbackTransaction(); } ${RELEASE}`)],
    [run(`try { ${USE} ${RELEASE} } catch (error) { ${RELEASE} throw error; }`)],
    [run("return runner.query('SELECT 1').finally(() => runner.release());")],
    [run('await runner.connect(); return runner;')],
  ]);
});

describe('save-of-filtered-relation', () => {
  const load = (calls: string) =>
    `const post = await posts.createQueryBuilder('p').leftJoinAndSelect('p.readers', 'r')${calls}.getOneOrFail();`;
  const FILTERED = load(".where('r.id = :id', { id })");
  cases('save-of-filtered-relation', [
    [`${FILTERED} await posts.save(post);`, 'warning: save'],
    [
      `const persist = async (post: Post) => db.manager.save(post); ${FILTERED} await persist(post);`,
      'warning: persist',
    ],
    [`${FILTERED} delete post.readers; await posts.save(post);`],
    [`${load(".where('p.id = :id', { id })")} await posts.save(post);`],
    ['await posts.save(await posts.findOneOrFail({ where: { readers: { id } } }));'],
  ]);
});

describe('listener-skipped', () => {
  cases('listener-skipped', [
    [
      'await users.createQueryBuilder().update().set({ fullName: text }).execute();',
      'warning: execute',
    ],
    ['return (input: { fullName: string }) => users.update(id, input);', 'warning: update'],
    [
      'const patch = async (values: object) => users.update(id, values); await patch({ fullName: text });',
      'warning: patch',
    ],
    ['await users.update(id, { fullName: text.trim() });', 'hint: update'],
    ['await users.update(id, { nickname: text });'],
    ['await users.insert({ fullName: text });'],
    ['await users.save(users.create({ id, fullName: text }));'],
    ['return (user: User) => users.save(user);'],
    [
      'interface Named { fullName: string } return (user: Named) => users.save(user);',
      'hint: save',
    ],
  ]);
});

test('a long path of members that leads to no row is followed to its end', async () => {
  const body = `return (node: any) => users.update(id, { fullName: node${'.parent'.repeat(60)} });`;
  expect(await marksOf('listener-skipped', inFunction(body))).toEqual(['warning: update']);
});
