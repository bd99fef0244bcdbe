"""The training loop: seeded, and resumable from its last checkpoint."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from pytorch_optimizer import SOAP
from torch import Tensor
from torch.nn import functional

from midiconv.atomic import write_atomically
from midiconv.tracking.network import grid
from training.feed import CLIP_SECONDS, Example, Feed, batch_of, example_of
from training.material import Material, reading
from training.model import Model, blank_memories
from training.pruning import Pruner
from training.studio import record

# How much each answer counts. The last three are asked only where a note begins.
IMPORTANCE = torch.tensor([3.0, 1.0, 0.7, 0.3, 1.5, 1.0])
WEIGHT_DECAY = 0.03
WARM_UP_STEPS = 150
# The learning rate, from random weights and from trained ones.
RATE, LATER_RATE = 3e-3, 2e-3
# The rate is held, then falls to nothing over this share of the steps.
COOLING_SHARE = 0.75
EXTENDED_EVERY = 10  # steps
CHECKPOINT_STEPS = 1000
VALIDATION_CLIPS = 60


@dataclass(frozen=True)
class Plan:
    steps: int
    seed: int
    checkpoint: Path
    first_weights: Path | None = None  # to go on from, in place of random ones


def fit(plan: Plan, material: Material, unheard: Material) -> Model:
    torch.manual_seed(plan.seed)
    model = Model()
    if plan.first_weights:
        with reading(plan.first_weights), np.load(plan.first_weights) as stored:
            model.take_weights(dict(stored))
    # SOAP (Vyas and others, 2024) needs far fewer steps than Adam, and costs little at this size.
    optimiser = SOAP(model.parameters(), weight_decay=WEIGHT_DECAY, precondition_frequency=20)
    step = _resume(plan.checkpoint, model, optimiser)
    rng = np.random.default_rng(plan.seed)
    held_out = [example_of(record(rng, unheard, CLIP_SECONDS)) for _ in range(VALIDATION_CLIPS)]
    pruner, started, losses = Pruner(model), time.monotonic(), []
    for feed, rate in _schedule(plan, material, step):
        step += 1
        for group in optimiser.param_groups:
            group["lr"] = rate
        taps, targets, weights = feed.next_batch()
        loss = _losses(model(taps, feed.memories), targets, weights) @ IMPORTANCE
        optimiser.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(model.parameters(), 0.5)
        pruner.weigh()
        optimiser.step()
        pruner.prune(step, plan.steps)
        losses.append(loss.item())
        if step % CHECKPOINT_STEPS == 0 or step == plan.steps:
            with write_atomically(plan.checkpoint, overwrite=True) as file:
                torch.save((step, model.state_dict(), optimiser.state_dict()), file)
            checked = _validation_losses(model, held_out)
            print(
                f"step {step} of {plan.steps}, {(time.monotonic() - started) / 60:.1f} min: "
                f"loss {np.mean(losses):.4f}, on validation {checked @ IMPORTANCE:.4f} "
                f"(struck {checked[grid.STRUCK]:.5f}, sounding {checked[grid.SOUNDING]:.5f})",
                flush=True,
            )
            losses.clear()
    return model


def _schedule(plan: Plan, material: Material, done: int) -> Iterator[tuple[Feed, float]]:
    """The feed and the learning rate for each step that is left."""
    rng = np.random.default_rng([plan.seed, done])
    usual, extended = Feed(rng, material, extended=False), Feed(rng, material, extended=True)
    rate = LATER_RATE if plan.first_weights else RATE
    for step in range(done + 1, plan.steps + 1):
        cooling = (1 - step / plan.steps) / COOLING_SHARE
        feed = usual if step % EXTENDED_EVERY else extended
        yield feed, rate * min(step / WARM_UP_STEPS, 1, cooling + 0.005)


def _resume(checkpoint: Path, model: Model, optimiser: SOAP) -> int:
    if not checkpoint.exists():
        return 0
    with reading(checkpoint):
        step, weights, moments = torch.load(checkpoint)
        model.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    print(f"Going on from step {step} in {checkpoint}. Delete it to start afresh.")
    return int(step)


def _losses(answers: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    """One for each answer."""
    odds, amounts = slice(grid.AGE), slice(grid.AGE, None)
    surprise = functional.binary_cross_entropy_with_logits(
        answers[odds], targets[odds], weights[odds], reduction="none"
    )
    error = functional.smooth_l1_loss(
        answers[amounts], targets[amounts], reduction="none", beta=0.3
    )
    return torch.cat([surprise.mean((1, 2, 3)), (error * weights[amounts]).mean((1, 2, 3))])


@torch.no_grad()
def _validation_losses(model: Model, examples: list[Example]) -> Tensor:
    losses = []
    for example in examples:
        taps, targets, weights = batch_of([(example, 0)], len(example.planes))
        losses.append(
            _losses(model(taps, blank_memories(1, example.register.keys)), targets, weights)
        )
    return torch.stack(losses).mean(0)
