import type { ComponentChildren, VNode } from 'preact';

/** One of VS Code's own icons, by its codicon name. */
export function Icon({ name }: { name: string }): VNode {
  return <i class={`codicon codicon-${name}`} aria-hidden="true" />;
}

interface IconButtonProps {
  icon: string;
  label: string;
  /** Shown beside the icon where there is room. */
  text?: string;
  /** Makes it a toggle. */
  pressed?: boolean;
  disabled?: boolean;
  /** The id of a popover that it opens. */
  opens?: string;
  onClick?: () => void;
}

export function IconButton({ icon, label, text, pressed, opens, ...rest }: IconButtonProps): VNode {
  return (
    <button
      class="icon-button"
      title={label}
      aria-label={label}
      aria-pressed={pressed}
      popovertarget={opens}
      {...rest}
    >
      <Icon name={icon} />
      {text && <span>{text}</span>}
    </button>
  );
}

interface SegmentsProps<Value> {
  label: string;
  value: Value;
  options: readonly (readonly [Value, string])[];
  onChange: (value: Value) => void;
}

/** A row of buttons of which one is pressed. */
export function Segments<Value>({ label, value, options, onChange }: SegmentsProps<Value>): VNode {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={text} aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

interface LinkButtonProps {
  title?: string;
  onClick: () => void;
  children: ComponentChildren;
}

export function LinkButton(props: LinkButtonProps): VNode {
  return <button class="link-button" {...props} />;
}
