// The wall's sound. A browser plays nothing until someone has touched the page, unless it was started as a kiosk.
import { Store, useStore } from "./store";
import { t } from "./words";

const TONE_S = 0.45;
const running = new Store(false);
let audio: AudioContext | undefined;

export function sound(times = 6): void {
  if (audio?.state !== "running") return;
  for (let n = 0; n < times; n++) {
    const tone = new OscillatorNode(audio, { type: "triangle", frequency: n % 2 ? 660 : 880 });
    tone.connect(audio.destination);
    tone.start(audio.currentTime + TONE_S * n);
    tone.stop(audio.currentTime + TONE_S * (n + 0.8));
  }
}

export function SoundButton() {
  audio ??= Object.assign(new AudioContext(), { onstatechange: () => running.set(audio?.state === "running") });
  if (useStore(running) || audio.state === "running") return null;
  return (
    <button type="button" class="loud" onClick={() => audio?.resume().then(() => sound(1))}>
      {t("soundOff")}
    </button>
  );
}
