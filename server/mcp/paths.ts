import type { Cursor } from '../model/source';
import { statOf } from '../workspace/disk';
import { relativeTo, resolvePath } from '../workspace/paths';
import { cursorIn, splitPosition } from '../workspace/position';
import type { FolderDisk } from './folder-disk';
import type { Paths } from './tool';

export function pathsUnder(root: string, disk: FolderDisk): Paths {
  function fileOf(name: string): string {
    const file = resolvePath(root, name);
    if (!disk.holds(file))
      throw new Error(
        `${name} is outside ${root}, and only that folder is read. Give a file in it.`,
      );
    if (!statOf(file)?.isFile())
      throw new Error(`There is no file ${name}. Give its path from ${root}.`);
    return file;
  }

  return {
    fileOf,
    cursorOf(position): Cursor {
      const { name, ...point } = splitPosition(position);
      return cursorIn(fileOf(name), point);
    },
    placeOf: ({ file, start }) => `${relativeTo(root, file)}:${start.line}`,
  };
}
