import type { DataSource } from 'typeorm';
import { ClosureNode, NestedNode, PathNode } from './entities';
import type { Input } from './main';

export async function closureTrees(db: DataSource) {
  const nodes = db.getTreeRepository(ClosureNode);
  return nodes.findTrees();
}

export async function closureDescendants(db: DataSource, { id }: Input) {
  const nodes = db.getTreeRepository(ClosureNode);
  const node = await nodes.findOneOrFail({ where: { id: id + 1 } });
  return nodes.findDescendantsTree(node);
}

export async function closureAncestors(db: DataSource, { id }: Input) {
  const nodes = db.getTreeRepository(ClosureNode);
  const node = await nodes.findOneOrFail({ where: { id: id + 1 } });
  return nodes.findAncestorsTree(node);
}

export async function closureChild(db: DataSource, { id, name }: Input) {
  const nodes = db.getTreeRepository(ClosureNode);
  return nodes.save({ name, parent: { id } });
}

export async function closureRemove(db: DataSource) {
  const nodes = db.getTreeRepository(ClosureNode);
  const node = await nodes.findOneOrFail({ where: { id: 3 } });
  return nodes.remove(node);
}

export async function closureFamily(db: DataSource, { name }: Input) {
  const nodes = db.getTreeRepository(ClosureNode);
  return nodes.save({ name, children: [{ name }] });
}

export async function closureMove(db: DataSource) {
  const nodes = db.getTreeRepository(ClosureNode);
  const node = await nodes.findOneOrFail({ where: { id: 3 } });
  node.parent = await nodes.findOneOrFail({ where: { id: 2 } });
  return nodes.save(node);
}

export async function pathTrees(db: DataSource) {
  const nodes = db.getTreeRepository(PathNode);
  return nodes.findTrees();
}

export async function pathDescendants(db: DataSource, { id }: Input) {
  const nodes = db.getTreeRepository(PathNode);
  const node = await nodes.findOneOrFail({ where: { id: id + 1 } });
  return nodes.findDescendantsTree(node);
}

export async function pathAncestors(db: DataSource, { id }: Input) {
  const nodes = db.getTreeRepository(PathNode);
  const node = await nodes.findOneOrFail({ where: { id: id + 1 } });
  return nodes.findAncestorsTree(node);
}

export async function pathChild(db: DataSource, { id, name }: Input) {
  const nodes = db.getTreeRepository(PathNode);
  return nodes.save({ name, parent: { id } });
}

export async function pathRemove(db: DataSource) {
  const nodes = db.getTreeRepository(PathNode);
  const node = await nodes.findOneOrFail({ where: { id: 3 } });
  return nodes.remove(node);
}

export async function pathFamily(db: DataSource, { name }: Input) {
  const nodes = db.getTreeRepository(PathNode);
  return nodes.save({ name, children: [{ name }] });
}

export async function pathMove(db: DataSource) {
  const nodes = db.getTreeRepository(PathNode);
  const node = await nodes.findOneOrFail({ where: { id: 3 } });
  node.parent = await nodes.findOneOrFail({ where: { id: 2 } });
  return nodes.save(node);
}

export async function nestedTrees(db: DataSource) {
  const nodes = db.getTreeRepository(NestedNode);
  return nodes.findTrees();
}

export async function nestedDescendants(db: DataSource, { id }: Input) {
  const nodes = db.getTreeRepository(NestedNode);
  const node = await nodes.findOneOrFail({ where: { id: id + 1 } });
  return nodes.findDescendantsTree(node);
}

export async function nestedAncestors(db: DataSource, { id }: Input) {
  const nodes = db.getTreeRepository(NestedNode);
  const node = await nodes.findOneOrFail({ where: { id: id + 1 } });
  return nodes.findAncestorsTree(node);
}

export async function nestedChild(db: DataSource, { id, name }: Input) {
  const nodes = db.getTreeRepository(NestedNode);
  return nodes.save({ name, parent: { id } });
}

export async function nestedRemove(db: DataSource) {
  const nodes = db.getTreeRepository(NestedNode);
  const node = await nodes.findOneOrFail({ where: { id: 3 } });
  return nodes.remove(node);
}

export async function nestedMove(db: DataSource) {
  const nodes = db.getTreeRepository(NestedNode);
  const node = await nodes.findOneOrFail({ where: { id: 3 } });
  node.parent = await nodes.findOneOrFail({ where: { id: 2 } });
  return nodes.save(node);
}

export async function closureRenamed(db: DataSource, { id, name }: Input) {
  const nodes = db.getTreeRepository(ClosureNode);
  const node = await nodes.findOneOrFail({ where: { id } });
  node.name = name;
  return nodes.save(node);
}

export async function pathRenamed(db: DataSource, { id, name }: Input) {
  const nodes = db.getTreeRepository(PathNode);
  const node = await nodes.findOneOrFail({ where: { id } });
  node.name = name;
  return nodes.save(node);
}

export async function nestedRenamed(db: DataSource, { id, name }: Input) {
  const nodes = db.getTreeRepository(NestedNode);
  const node = await nodes.findOneOrFail({ where: { id } });
  node.name = name;
  return nodes.save(node);
}
