"""Setting to zero the weights that matter least, in the groups that the forward pass can skip.

They go gradually, so that the rest can make up for them (Zhu and Gupta, 2017). What a group
matters is the square of its weights times their gradients (Molchanov and others, 2019).
"""

import torch
from torch import Tensor

from midiconv.tracking.network.simd import GROUP
from training.model import Model

PRUNED_SHARE = 1 / 3
# They go between these shares of the training, some more after every so many steps.
BEGIN, END, EVERY = 0.2, 0.6, 200


class Pruner:
    def __init__(self, model: Model) -> None:
        self._layers = [(model.first, torch.zeros_like(model.first))]
        for block in model.blocks:  # a mix is stored less the identity
            self._layers += [(block.gate, torch.zeros_like(block.gate))]
            self._layers += [(block.mix, torch.eye(*block.mix.shape))]
        self._kept = [_by_group((stored + base).abs()) > 0 for stored, base in self._layers]
        self._saliency = [torch.zeros(kept.shape) for kept in self._kept]

    @torch.no_grad()
    def weigh(self) -> None:
        """Call with each step's gradients. Those of pruned weights are cleared."""
        for index, (stored, base) in enumerate(self._layers):
            assert stored.grad is not None
            stored.grad *= self._kept[index].repeat_interleave(GROUP, 0)
            self._saliency[index] += _by_group((stored + base) * stored.grad) ** 2

    @torch.no_grad()
    def prune(self, step: int, steps: int) -> None:
        """Call after each step."""
        progress = (step / steps - BEGIN) / (END - BEGIN)
        if step % EVERY == 0:
            if progress > 0:
                share = PRUNED_SHARE * (1 - max(1 - progress, 0) ** 3)
                least = torch.cat([each.flatten() for each in self._saliency]).quantile(share)
                self._kept = [each > least for each in self._saliency]
            for saliency, kept in zip(self._saliency, self._kept, strict=True):
                saliency *= kept / 2
        for kept, (stored, base) in zip(self._kept, self._layers, strict=True):
            stored.copy_(torch.where(kept.repeat_interleave(GROUP, 0), stored, -base))


def _by_group(values: Tensor) -> Tensor:
    return values.view(-1, GROUP, values.shape[1]).sum(1)
