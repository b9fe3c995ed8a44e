import {
  type Box3,
  Color,
  DirectionalLight,
  HemisphereLight,
  MathUtils,
  Object3D,
  PerspectiveCamera,
  Scene,
  Sphere,
  Vector3,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { NOSE_CAMERA, OUTSIDE_ONLY, turnToNose, UP } from "./cameras";
import { disposeTree, place } from "./objects";
import { VIEW } from "./scenery";
import type { Pose } from "./types";

export type CameraMode = "orbit" | "chase" | "onboard" | "top";

const OBLIQUE = new Vector3(-0.42, -0.85, 0.3).normalize();
// Just south of straight down, which keeps north at the top of the screen.
const OVERHEAD = new Vector3(0, -0.001, 1).normalize();
const BEHIND = new Vector3(-2.6, 0, 0.9);
// The share of a change of heading that the chase view makes up with each pose.
const CHASE_EASING = 0.12;
const FIELD_DEG = { outside: 38, onboard: 60 };
// Without a GPU, drawing competes for the processor with a simulator on the same machine.
const SOFTWARE_FRAME_MS = 125;

/** Asks for the context itself, because three.js logs its absence as an error. */
function createRenderer(): WebGLRenderer {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2", { antialias: true });
  if (!context) throw new Error("This browser gives no WebGL 2.");
  return new WebGLRenderer({ canvas, context });
}

function drawsInSoftware(renderer: WebGLRenderer): boolean {
  const gl = renderer.getContext();
  const info = gl.getExtension("WEBGL_debug_renderer_info");
  const name = String(gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER));
  return /swiftshader|llvmpipe|software/i.test(name);
}

/** The canvas, camera and lights. It draws only after something has changed. */
export class Stage {
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera(FIELD_DEG.outside, 1, 0.05, 5000);
  readonly controls: OrbitControls;
  private readonly renderer = createRenderer();
  readonly canvas = this.renderer.domElement;
  private readonly resizes: ResizeObserver;
  private readonly minFrameMs = drawsInSoftware(this.renderer) ? SOFTWARE_FRAME_MS : 0;
  private readonly subject = new Object3D();
  private heading = 0;
  private mode: CameraMode = "orbit";
  private pendingFrame = 0;
  private drawnAtMs = 0;
  private disposed = false;

  constructor(host: HTMLElement) {
    const headlight = new DirectionalLight(0xffffff, 1.7);
    headlight.position.set(-0.6, 1, 0.8);
    const sky = new HemisphereLight(0xffffff, 0x404858, 1.5);
    sky.position.set(0, 0, 1);
    this.camera.up.set(0, 0, 1);
    this.camera.add(headlight, headlight.target);
    this.scene.add(this.camera, sky);

    host.append(this.renderer.domElement);
    this.controls = new OrbitControls(this.camera, this.renderer.domElement);
    this.controls.minDistance = 0.6;
    this.controls.maxDistance = 2500;
    this.controls.addEventListener("change", () => this.invalidate());
    this.renderer.domElement.addEventListener("webglcontextrestored", () => this.invalidate());
    this.resizes = new ResizeObserver(() => this.resize(host));
    this.resizes.observe(host);
    this.resize(host);
  }

  /** Shows an object until the returned function is called, which also frees it. */
  mount(object: Object3D): () => void {
    this.scene.add(object);
    this.invalidate();
    return () => {
      this.scene.remove(object);
      disposeTree(object);
      this.invalidate();
    };
  }

  setBackground(color: number): void {
    this.scene.background = new Color(color);
    this.invalidate();
  }

  aim(mode: CameraMode, bounds: Box3): void {
    const { camera, controls, subject } = this;
    this.mode = mode;
    camera.fov = mode === "onboard" ? FIELD_DEG.onboard : FIELD_DEG.outside;
    camera.updateProjectionMatrix();
    camera.layers[mode === "onboard" ? "disable" : "enable"](OUTSIDE_ONLY);
    controls.enabled = mode !== "onboard";
    controls.enablePan = mode !== "chase";
    if (mode === "chase") {
      this.heading += turnToNose(this.heading, subject.quaternion);
      controls.target.copy(subject.position);
      camera.position.copy(BEHIND).applyAxisAngle(UP, this.heading);
    } else {
      const { center, radius } = bounds.getBoundingSphere(new Sphere());
      const halfView = Math.tan(MathUtils.degToRad(camera.fov / 2));
      controls.target.copy(center);
      camera.position
        .copy(mode === "top" ? OVERHEAD : OBLIQUE)
        .multiplyScalar(radius / (halfView * Math.min(1, camera.aspect)));
    }
    camera.position.add(controls.target);
    controls.update();
    this.follow();
    this.invalidate();
  }

  setSubject(pose: Pose): void {
    place(this.subject, pose);
    this.follow();
  }

  invalidate(): void {
    if (this.pendingFrame || this.disposed) return;
    this.pendingFrame = requestAnimationFrame((nowMs) => {
      this.pendingFrame = 0;
      if (nowMs - this.drawnAtMs < this.minFrameMs) return this.invalidate();
      this.drawnAtMs = nowMs;
      this.renderer.render(this.scene, this.camera);
    });
  }

  dispose(): void {
    this.disposed = true;
    cancelAnimationFrame(this.pendingFrame);
    this.resizes.disconnect();
    this.controls.dispose();
    this.renderer.dispose();
    // Browsers allow few contexts and free them late; hand this one back now.
    this.renderer.forceContextLoss();
    this.renderer.domElement.remove();
  }

  private follow(): void {
    const { camera, controls } = this;
    const { position, quaternion } = this.subject;
    if (this.mode === "onboard") {
      camera.position.set(VIEW.lensM, 0, 0).applyQuaternion(quaternion).add(position);
      camera.quaternion.copy(quaternion).multiply(NOSE_CAMERA);
    } else if (this.mode === "chase") {
      const turn = CHASE_EASING * turnToNose(this.heading, quaternion);
      this.heading += turn;
      camera.position.sub(controls.target).applyAxisAngle(UP, turn).add(position);
      camera.lookAt(controls.target.copy(position));
    }
  }

  private resize({ clientWidth, clientHeight }: HTMLElement): void {
    if (!clientWidth || !clientHeight) return;
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.renderer.setSize(clientWidth, clientHeight, false);
    this.camera.aspect = clientWidth / clientHeight;
    this.camera.updateProjectionMatrix();
    this.drawnAtMs = 0;
    this.invalidate();
  }
}
