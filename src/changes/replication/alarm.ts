/** A pause between rounds that can be cut short. A ring during a round ends the next pause, so that none is missed. */
export class Alarm {
  private rung = false;
  private wake = (): void => undefined;

  ring(): void {
    this.rung = true;
    this.wake();
  }

  async pause(ms: number): Promise<void> {
    if (!this.rung) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => (timer = setTimeout((this.wake = resolve), ms).unref()));
      clearTimeout(timer);
    }
    this.rung = false;
  }
}
