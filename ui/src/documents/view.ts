/** How a document is being looked at. At a zoom of 1, it is as wide as its frame. */
export interface View {
  readonly zoom: number;
  /** Quarter turns, clockwise. */
  readonly turns: number;
  readonly page: number;
  readonly pages: number;
}

export const FIRST_VIEW: View = { zoom: 1, turns: 0, page: 1, pages: 1 };

const ZOOMS = [0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6];

export const MOVES = {
  zoomIn: (view) => ({ ...view, zoom: ZOOMS.find((zoom) => zoom > view.zoom) ?? view.zoom }),
  zoomOut: (view) => ({ ...view, zoom: ZOOMS.findLast((zoom) => zoom < view.zoom) ?? view.zoom }),
  fit: (view) => ({ ...view, zoom: 1 }),
  rotate: (view) => ({ ...view, turns: (view.turns + 1) % 4 }),
  nextPage: (view) => ({ ...view, page: Math.min(view.page + 1, view.pages) }),
  previousPage: (view) => ({ ...view, page: Math.max(view.page - 1, 1) }),
} satisfies Record<string, (view: View) => View>;

export const KEYS: Readonly<Record<string, keyof typeof MOVES>> = {
  '+': 'zoomIn',
  '=': 'zoomIn',
  '-': 'zoomOut',
  '0': 'fit',
  r: 'rotate',
  '.': 'nextPage',
  ',': 'previousPage',
};

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** The size at which to draw a page before it is turned. */
export function drawnSize({ width, height }: Size, { zoom, turns }: View, frameWidth: number): Size {
  const scale = (zoom * frameWidth) / (turns % 2 ? height : width);
  return { width: Math.floor(width * scale), height: Math.floor(height * scale) };
}
