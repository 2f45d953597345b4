import math

import pytest
import torch

from elder.training import transforms
from elder.training.daily_life import SOURCE_LENGTH, DailyLife, bridge_pauses
from elder.training.objectives import nt_xent
from tests.helpers import bounce

RAMP = torch.arange(300.0).expand(200, 3, 300)


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


def test_rotation_keeps_lengths_and_differs_between_windows():
    x = torch.randn(1, 3, 300).expand(50, 3, 300)
    rotated = transforms.rotate(x)
    torch.testing.assert_close(rotated.norm(dim=1), x.norm(dim=1))
    assert rotated[:, 0, 0].unique().numel() == 50


def test_scaling_stays_in_range_and_clear_of_one():
    factors = transforms.scale(torch.ones(500, 3, 1))
    assert 0.15 <= (factors - 1).abs().min() < 0.16 and 0.49 < (factors - 1).abs().max() <= 0.5


def test_permutation_reorders_up_to_four_pieces_of_at_least_ten_samples():
    for window in transforms.permute(RAMP)[:, 0]:
        assert window.sort().values.equal(RAMP[0, 0])
        cuts = (window.diff() != 1).nonzero()[:, 0] + 1
        assert 1 <= len(cuts) <= 3
        assert torch.cat([torch.tensor([0]), cuts, torch.tensor([300])]).diff().min() >= 10


def test_time_warp_keeps_order_and_ends():
    warped = transforms.time_warp(RAMP)
    assert (warped.diff() > 0).all() and (warped - RAMP).abs().amax(-1).median() > 5
    torch.testing.assert_close(warped[..., [0, -1]], RAMP[..., [0, -1]])


def test_pretext_labels_say_what_was_done():
    changed, applied = transforms.pretext(RAMP + 1)
    assert (changed == RAMP + 1).flatten(1).all(1).equal(~applied.any(1))
    only_reversed = applied[:, 0] & ~applied[:, 1:].any(1)
    assert only_reversed.any() and (changed[only_reversed, 0, 0] == 300).all()


def test_nt_xent_by_hand():
    # Each view has cosine 1 with its partner and 0 with the two others.
    loss, accuracy = nt_xent(torch.eye(2), 3 * torch.eye(2), temperature=0.5)
    assert loss.item() == pytest.approx(-math.log(math.exp(2) / (math.exp(2) + 2)))
    assert accuracy == 1


def test_only_short_pauses_between_walks_become_gait():
    labels = torch.tensor([[0, 1, 0, -1, 1, 0, 0, 0, 1, 0]], dtype=torch.int8)
    assert bridge_pauses(labels, 2).tolist() == [[0, 1, 1, 1, 1, 0, 0, 0, 1, 0]]


def test_labels_follow_the_signal_through_slowing_and_splicing():
    walking = torch.tensor(bounce(SOURCE_LENGTH / 30, 30).T, dtype=torch.float32)
    still = walking.mean(-1, keepdim=True).expand_as(walking)
    x = torch.stack([walking, still] * 100)
    labels = torch.tensor([1, 0] * 100, dtype=torch.int8)[:, None].expand(-1, SOURCE_LENGTH)
    x, labels = DailyLife(p_splice=1, p_tremor=0, p_weak=0, bridge_s=0)(x, labels)
    spread = x.norm(dim=1).view(-1, 30).std(-1)
    share = labels.float().view(-1, 30).mean(-1)
    assert spread[share == 1].quantile(0.02) > 0.05 > spread[share == 0].quantile(0.98)
