// What a finger needs.
"use strict";

// A browser moves a slider as soon as it is touched, even by a swipe that then scrolls the page.
// So the slider is held still until the finger has gone sideways, or has left it as a tap.
{
  /** @type {{ slider: HTMLInputElement, x: number, y: number, value: string, wanted?: string, swipe?: boolean } | undefined} */
  let held;
  const release = () => {
    const was = held;
    held = undefined;
    if (!was || was.swipe || was.wanted === undefined) return;
    was.slider.value = was.wanted;
    was.slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const first = { capture: true, passive: true };
  addEventListener(
    "pointerdown",
    ({ target: slider, pointerType, screenX: x, screenY: y }) => {
      const touched =
        pointerType !== "mouse" && slider instanceof HTMLInputElement && slider.type === "range";
      held = touched ? { slider, x, y, value: slider.value } : undefined;
    },
    first,
  );
  addEventListener(
    "input",
    (event) => {
      if (event.target !== held?.slider) return;
      event.stopPropagation();
      [held.wanted, held.slider.value] = [held.slider.value, held.value];
    },
    first,
  );
  addEventListener(
    "pointermove",
    ({ screenX, screenY }) => {
      if (!held || held.swipe) return;
      const [across, down] = [Math.abs(screenX - held.x), Math.abs(screenY - held.y)];
      if (down > Math.max(across, 8)) held.swipe = true;
      else if (across > 8) release();
    },
    first,
  );
  addEventListener("pointercancel", () => held && (held.swipe = true), first);
  for (const end of ["pointerup", "touchend", "touchcancel"]) addEventListener(end, release, first);
}

// A drawer closes when one of its links is chosen.
for (const side of ["primary", "secondary"]) {
  for (const link of all(document, `.bd-sidebar-${side} a[href]`)) {
    link.addEventListener("click", () => {
      const toggle = document.getElementById(`pst-${side}-sidebar-checkbox`);
      // On a wide screen the same box hides the sidebar, which is not a drawer there.
      const drawer = getComputedStyle(all(document, `.bd-sidebar-${side}`)[0]).position === "fixed";
      if (drawer && toggle instanceof HTMLInputElement) toggle.checked = false;
    });
  }
}
