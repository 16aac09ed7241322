/** What the views share. Each redraws itself when told of a change. */
class Focus extends EventTarget {
  call = -1;
  /** @type {number | null} */
  thread = null;
  /** @type {((call: number) => boolean) | null} */
  matches = null;

  /** @param {number} call */
  choose(call) {
    this.call = call;
    this.dispatchEvent(new Event("choose"));
  }

  repaint() {
    this.dispatchEvent(new Event("repaint"));
  }
}
