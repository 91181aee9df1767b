"""What a radio's tags say about a stream: time, frequency, rate and lost samples."""

from dataclasses import dataclass

from .report import StreamInfo


@dataclass
class Timeline:
    sample_rate: float | None = None
    frequency: float | None = None
    lost: int = 0
    _anchor: tuple[int, int, float] | None = None
    """A sample's offset, and its time as whole and fractional seconds."""
    _anchor_is_exact: bool = False

    def set_rate(self, offset: int, sample_rate: float) -> None:
        if sample_rate != self.sample_rate and self._anchor and self._anchor[0] != offset:
            # The radio changed rate somewhere before this sample, so no gap can be told from it.
            start, seconds, fraction = self._anchor
            elapsed = (offset - start) / (self.sample_rate or sample_rate)
            self._anchor = offset, seconds, fraction + elapsed
            self._anchor_is_exact = False
        self.sample_rate = sample_rate

    def set_time(self, offset: int, seconds: int, fraction: float) -> None:
        if self._anchor and self._anchor_is_exact and self.sample_rate:
            start, start_seconds, start_fraction = self._anchor
            elapsed = (seconds - start_seconds) + (fraction - start_fraction)
            self.lost += max(0, round(elapsed * self.sample_rate) - (offset - start))
        self._anchor = offset, seconds, fraction
        self._anchor_is_exact = True

    def forget_time(self) -> None:
        """After a pause that is no loss, the time is unknown until it is set again."""
        self._anchor = None

    def info_at(self, offset: int) -> StreamInfo:
        time = None
        if self._anchor:
            start, seconds, fraction = self._anchor
            if offset == start:
                time = seconds + fraction
            elif self.sample_rate:
                time = seconds + (fraction + (offset - start) / self.sample_rate)
        return StreamInfo(offset, self.sample_rate, time, self.frequency)

    def up_to_now(self, first: StreamInfo, lost_before: int) -> StreamInfo:
        """Describe the stretch from `first` to the latest sample."""
        lost = self.lost - lost_before
        return StreamInfo(first.sample_offset, self.sample_rate, first.time, self.frequency, lost)
