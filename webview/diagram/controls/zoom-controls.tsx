import type { VNode } from 'preact';
import { IconButton } from '../../shared/controls';
import type { Camera } from '../camera';
import { ZOOM_STEP } from '../keyboard';

export function ZoomControls({ camera, onFit }: { camera: Camera; onFit: () => void }): VNode {
  const { k } = camera.shot.value;
  return (
    <div class="zoom-controls" role="group" aria-label="Zoom">
      <IconButton icon="remove" label="Zoom out (-)" onClick={() => camera.zoomBy(1 / ZOOM_STEP)} />
      <button class="zoom-level" title="Zoom to 100%" onClick={() => camera.zoomBy(1 / k)}>
        {Math.round(k * 100)}%
      </button>
      <IconButton icon="add" label="Zoom in (+)" onClick={() => camera.zoomBy(ZOOM_STEP)} />
      <IconButton icon="screen-full" label="Fit (0)" onClick={onFit} />
    </div>
  );
}
