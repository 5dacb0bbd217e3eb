import type { ComponentChildren, VNode } from 'preact';
import { Icon } from '../../shared/controls';

interface NoticeProps {
  icon: string;
  title: string;
  children?: ComponentChildren;
}

/** Stands in for the picture, and says why. */
export function Notice({ icon, title, children }: NoticeProps): VNode {
  return (
    <div class="notice" role="status">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}
