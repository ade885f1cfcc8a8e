// Sliders over frames drawn at build time. Each slider offers the values for which there is a
// frame, given the sliders above it. Frames are images and their list is in the page, since a
// page opened from file:// may not fetch.
"use strict";

for (const twin of document.querySelectorAll(".twin")) {
  const { names, labels, frames, start, folder } = JSON.parse(
    twin.querySelector("script").textContent,
  );
  const image = twin.querySelector("img");
  const summary = twin.querySelector(".twin-summary");
  const loads = new Map();
  let current = frames[start];
  let requested = 0;
  let shown = 0;

  // One frame for each value that slider k offers beside this frame.
  const choices = (frame, k) => {
    const found = new Map();
    for (const other of frames) {
      const beside = other.texts.slice(0, k).every((text, i) => text === frame.texts[i]);
      if (beside && !found.has(other.texts[k])) found.set(other.texts[k], other);
    }
    return [...found.values()];
  };

  // What the reader last asked of each slider, to return to when it is on offer again.
  // A t at its end stays at its end, which is 2n + 1 for every N.
  const wish = (frame, k) =>
    names[k] === "t" && choices(frame, k).at(-1).texts[k] === frame.texts[k]
      ? { rank: 1e9 }
      : { rank: frame.ranks[k], text: frame.texts[k] };
  const wishes = names.map((_, k) => wish(current, k));

  // The frame that keeps sliders 0 to k, and comes nearest to the wishes for the rest.
  const settle = (frame, k) => {
    for (let i = k + 1; i < names.length; i++) {
      const gap = (f) =>
        Math.abs(f.ranks[i] - wishes[i].rank) + (f.texts[i] === wishes[i].text ? 0 : 0.5);
      frame = choices(frame, i).reduce((best, other) => (gap(other) < gap(best) ? other : best));
    }
    return frame;
  };

  const load = (frame) => {
    if (!loads.has(frame.file)) {
      const loaded = new Promise((resolve, reject) => {
        const picture = new Image();
        picture.onload = () => resolve(picture);
        picture.onerror = () => {
          loads.delete(frame.file);
          reject();
        };
        picture.src = `${folder}/${frame.file}`;
      });
      loads.set(frame.file, loaded);
    }
    return loads.get(frame.file);
  };

  // The old picture stays until the new one has arrived, and a late arrival is dropped.
  const show = async (frame) => {
    const ticket = ++requested;
    const picture = await load(frame).catch(() => null);
    if (ticket < shown) return;
    shown = ticket;
    if (picture) image.src = picture.src;
    summary.textContent = picture ? frame.summary : "That picture did not load. Try again.";
  };

  const rows = names.map((name, k) => {
    const row = document.createElement("label");
    row.innerHTML = '<span></span><input type="range" min="0"><span aria-hidden="true"></span>';
    const [label, slider, readout] = row.children;
    label.textContent = labels[k];
    slider.name = name;
    // A readout that changed its width would move the slider under the reader's finger.
    readout.style.width = `${Math.max(...frames.map((frame) => frame.texts[k].length))}ch`;
    slider.addEventListener("input", () => {
      const offered = choices(current, k);
      const place = slider.valueAsNumber;
      wishes[k] = wish(offered[place], k);
      current = settle(offered[place], k);
      follow();
      show(current);
      for (const near of offered.slice(Math.max(place - 2, 0), place + 3)) {
        load(settle(near, k)).catch(() => {}); // show reports it, if the reader gets there
      }
    });
    twin.querySelector(".twin-controls").append(row);
    return { slider, readout };
  });

  function follow() {
    rows.forEach(({ slider, readout }, k) => {
      const texts = choices(current, k).map((frame) => frame.texts[k]);
      slider.max = texts.length - 1;
      slider.value = texts.indexOf(current.texts[k]);
      slider.disabled = texts.length === 1;
      slider.setAttribute("aria-valuetext", current.texts[k]);
      readout.textContent = current.texts[k];
    });
  }
  follow();
}
