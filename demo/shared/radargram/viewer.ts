import { clamp } from "../../../src/core/numeric.js";
import { createScale, type Rect } from "../../../src/io/plot/index.js";
import type { Point } from "../../../src/io/plot/text.js";
import { canvasArea, createChart } from "../ui/chart.js";
import { byId, legendKey, showFacts } from "../ui/dom.js";
import { listenForCameraControls, listenForGestures, listenForKeys } from "../ui/gestures.js";
import { Camera, type Place, type View } from "./camera.js";
import { type Contrast, createContrast } from "./contrast.js";
import { drawRadargram, radargramArea, type Viewing } from "./draw-radargram.js";
import { drawPanels, panelsArea } from "./panels.js";
import { placeFacts } from "./readout.js";
import { saveView } from "./save-view.js";
import { createScene, type Scene, type Subject } from "./scene.js";
import markup from "./viewer.html?raw";
import { createWipe, type Wipe } from "./wipe.js";

export interface ViewerEvents {
  /** By a click or a key. The page answers with `mark`. */
  onChoose(frame: number): void;
  /** The zoom, or the frame that the readout describes, has changed. */
  onLook?(view: View, frame: number): void;
  onError(error: unknown): void;
}

const FRAMES_PER_PAGE = 20;

/**
 * A radargram and the panels under it, which zoom and pan together, with their controls and readout. A page has one,
 * and fills its `#compare` choice.
 */
export class Viewer {
  readonly #camera = new Camera(() => this.#redraw());
  readonly #radargram: HTMLCanvasElement;
  readonly #panels: HTMLCanvasElement;
  readonly #wipe: Wipe;
  readonly #contrast: Contrast;
  readonly #redrawRadargram: () => void;
  readonly #redrawPanels: () => void;
  #scene: Scene | undefined;
  #frame: number | undefined;
  /** Where the pointer rests on the plots. A key takes the readout from it, until it moves again. */
  #pointer: Point | undefined;

  constructor(
    container: HTMLElement,
    private readonly events: ViewerEvents,
  ) {
    container.innerHTML = markup;
    this.#radargram = byId("radargram");
    this.#panels = byId("panels");
    this.#redrawRadargram = createChart(this.#radargram, (context, canvas) => {
      if (!this.#scene) return;
      drawRadargram(context, canvas, this.#scene, this.#viewing());
      placeOver(byId("radargram-overlay"), radargramArea(canvas));
      this.#wipe.placeTags(radargramArea(canvas).width);
    });
    this.#redrawPanels = createChart(this.#panels, (context, canvas) => {
      if (this.#scene) drawPanels(context, canvas, this.#scene, this.#viewing());
    });
    this.#wipe = createWipe(this.#redrawRadargram);
    this.#contrast = createContrast(this.#redrawRadargram);
    this.#listenToPointer();
    this.#listenToControls(container);
  }

  /** With no subject nothing is on show. Without a radargram there is nothing to save. */
  show(subject: Subject | undefined): void {
    const isAnotherPass = subject?.result.pass.geometry !== this.#scene?.subject.result.pass.geometry;
    this.#scene = subject && createScene(subject);
    byId("viewer-waiting").hidden = subject !== undefined;
    byId<HTMLButtonElement>("save-view").disabled = !subject || subject.absence !== undefined;
    if (!this.#scene || !subject) return;
    this.#camera.bounds = this.#scene;
    this.#contrast.suggest(this.#scene.fittingRangeDb);
    this.#wipe.offer(subject.other, subject.main);
    Object.assign(byId("no-echoes"), { hidden: !subject.absence, textContent: subject.absence ?? "" });
    const keys = this.#scene.legend.map(({ label, colour, shape }) => legendKey(label, colour, shape));
    byId("panel-legend").replaceChildren(...keys);
    if (isAnotherPass) {
      this.#frame = this.#pointer = undefined;
      this.#camera.fit();
    } else {
      this.#redraw();
    }
  }

  /** Draws a line at a frame, and brings it into view. The readout describes it while the pointer is elsewhere. */
  mark(frame: number | undefined): void {
    this.#frame = frame;
    if (frame !== undefined) this.#camera.reveal(frame);
    this.#redraw();
  }

  #listenToPointer(): void {
    listenForGestures(byId("plots"), {
      hover: (point) => this.#pointAt(point),
      tap: (point) => {
        if (this.#isOverPlots(point)) this.#choose(this.#placeUnder(point).frame);
        this.#pointAt(point);
      },
      drag: ({ x, y }) => {
        const { width, height } = this.#imageArea();
        this.#camera.pan({ right: -x / width, up: y / height });
      },
      zoom: (factor, point) => {
        // A wheel gives no focus, as a click does, and the arrow keys should go on from here.
        this.#radargram.focus({ preventScroll: true });
        this.#camera.zoom(factor, this.#placeUnder(point));
      },
    });
  }

  /** The keys work wherever the focus is among the viewer's controls. */
  #listenToControls(container: HTMLElement): void {
    const camera = this.#camera;
    const step = (frames: number) => (): void => {
      const from = this.#scene && this.#describedPlace(this.#scene).frame;
      this.#pointer = undefined;
      if (from !== undefined) this.#choose(Math.round(from) + frames);
    };
    listenForCameraControls(container, "zoom", {
      zoom: (factor) => this.#scene && camera.zoom(factor, this.#describedPlace(this.#scene)),
      fit: () => camera.fit(),
      pan: (by) => camera.pan(by),
    });
    listenForKeys(container, {
      ArrowLeft: step(-1),
      ArrowRight: step(1),
      PageUp: step(-FRAMES_PER_PAGE),
      PageDown: step(FRAMES_PER_PAGE),
      Home: step(-Infinity),
      End: step(Infinity),
      c: this.#wipe.flip,
      C: this.#wipe.flip,
    });
    byId("save-view").onclick = () => this.#scene && saveView(this.#scene, this.#viewing()).catch(this.events.onError);
  }

  #viewing(): Viewing {
    const colours = this.#contrast.colours();
    return { view: this.#camera.view, wipe: this.#wipe.fraction(), colours, frame: this.#frame };
  }

  #redraw(): void {
    this.#radargram.classList.toggle("zoomed", this.#camera.zoomedIn);
    this.#read();
    this.#redrawRadargram();
    this.#redrawPanels();
  }

  #choose(frame: number): void {
    if (this.#scene) this.events.onChoose(clamp(Math.round(frame), 0, this.#scene.echoHeightsKm.length - 1));
  }

  /** The marked frame's strongest echo, or the middle frame's where that one is out of view. */
  #restingPlace({ echoHeightsKm }: Scene): Place {
    const [first, last] = this.#camera.view.frames;
    const marked = this.#frame ?? -1;
    const frame = marked > first && marked < last ? marked : Math.floor((first + last) / 2 + 0.25);
    return { frame, heightKm: echoHeightsKm[frame] };
  }

  /** Under the pointer, if it is there. Over the panels, which have no heights, it is the frame's strongest echo. */
  #describedPlace(scene: Scene): Place {
    if (!this.#pointer) return this.#restingPlace(scene);
    const place = this.#placeUnder(this.#pointer);
    if (contains(this.#imageArea(), this.#pointer)) return place;
    return { ...place, heightKm: scene.echoHeightsKm[Math.round(place.frame)] };
  }

  #pointAt(point: Point | undefined): void {
    this.#pointer = point && this.#isOverPlots(point) ? point : undefined;
    this.#read();
  }

  #read(): void {
    const [scene, pointer, image] = [this.#scene, this.#pointer, this.#imageArea()];
    if (!scene) return;
    const place = this.#describedPlace(scene);
    showFacts(byId("readout"), placeFacts(scene, place));
    byId("crosshair").hidden = byId("panel-crosshair").hidden = !pointer;
    if (pointer) {
      placeOver(byId("crosshair"), { x: pointer.x - image.x, y: 0, width: 1, height: image.height });
      placeOver(byId("panel-crosshair"), { ...this.#panelsArea(), x: pointer.x, width: 1 });
    }
    this.events.onLook?.(this.#camera.view, Math.round(place.frame));
  }

  #imageArea(): Rect {
    return radargramArea(canvasArea(this.#radargram));
  }

  #panelsArea(): Rect {
    return panelsArea({ ...canvasArea(this.#panels), y: this.#panels.offsetTop });
  }

  #isOverPlots(point: Point): boolean {
    return contains(this.#imageArea(), point) || contains(this.#panelsArea(), point);
  }

  #placeUnder(point: Point): Place {
    const { x, y, width, height } = this.#imageArea();
    const { frames, heightsKm } = this.#camera.view;
    return {
      frame: createScale(frames, [x, x + width]).toValue(point.x),
      heightKm: createScale(heightsKm, [y + height, y]).toValue(point.y),
    };
  }
}

function contains(area: Rect, { x, y }: Point): boolean {
  return x >= area.x && x < area.x + area.width && y >= area.y && y < area.y + area.height;
}

function placeOver({ style }: HTMLElement, { x, y, width, height }: Rect): void {
  Object.assign(style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
}
