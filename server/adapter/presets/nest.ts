import type { Preset } from './preset';

export const NEST: Preset = {
  name: 'nest',
  packages: /^@nestjs\/common$/,
  source: `
    export const applyDecorators = (...decorators) => (target, key) => {
      for (const decorator of decorators) decorator(target, key);
    };
    export const mixin = (klass) => klass;
  `,
};
