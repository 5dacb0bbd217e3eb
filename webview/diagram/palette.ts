import { signal } from '@preact/signals';

/** Changes when the editor's theme does, which the editor signals by rewriting the root's style. */
export const theme = signal(0);
new MutationObserver(() => theme.value++).observe(document.documentElement, {
  attributeFilter: ['style'],
});

const context = document.createElement('canvas').getContext('2d', { willReadFrequently: true })!;

/** A colour variable as opaque `#rrggbb`, for Mermaid and for exports, which cannot look it up. */
export function colourOf(variable: string): string {
  const style = getComputedStyle(document.body);
  for (const name of ['--background', variable]) {
    context.fillStyle = style.getPropertyValue(name);
    context.fillRect(0, 0, 1, 1);
  }
  const channels = [...context.getImageData(0, 0, 1, 1).data.slice(0, 3)];
  return `#${channels.map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
}
