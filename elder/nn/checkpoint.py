"""Checkpoint files: safetensors, with the architecture and the training config as JSON in the header."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import load_file, save

from elder.errors import ElderError
from elder.files import whole_file
from elder.nn.models import Architecture, Encoder, GaitNetwork

FORMAT_VERSION = 1


def save_checkpoint(network: Encoder | GaitNetwork, path: Path, training: dict[str, Any]) -> None:
    header = {
        "format_version": FORMAT_VERSION,
        "kind": "gait" if isinstance(network, GaitNetwork) else "encoder",
        "architecture": asdict(network.architecture),
        "training": training,
    }
    tensors = {name: tensor.detach().cpu().contiguous() for name, tensor in network.state_dict().items()}
    with whole_file(path) as scratch:
        scratch.write_bytes(save(tensors, metadata={key: json.dumps(value) for key, value in header.items()}))


def read_header(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ElderError(f"{path}: no such checkpoint. Give a .safetensors file written by `elder train`.")
    try:
        with safe_open(path, "pt") as file:
            metadata = file.metadata() or {}
        header = {key: json.loads(metadata[key]) for key in ("format_version", "kind", "architecture", "training")}
    except (SafetensorError, OSError, KeyError, ValueError) as error:
        raise ElderError(
            f"{path}: not an elder checkpoint, or a damaged one. Give a .safetensors file written by `elder train`."
        ) from error
    if header["format_version"] not in range(1, FORMAT_VERSION + 1):
        raise ElderError(f"{path}: checkpoint format {header['format_version']} is from a newer elder. Upgrade elder.")
    return header


def load_checkpoint(path: Path) -> Encoder | GaitNetwork:
    header = read_header(path)
    try:
        network = (GaitNetwork if header["kind"] == "gait" else Encoder)(Architecture(**header["architecture"]))
        network.load_state_dict(load_file(path))
    except (TypeError, ValueError, RuntimeError) as error:
        raise ElderError(
            f"{path}: its weights do not fit the architecture that it states. Upgrade elder, or restore the file."
        ) from error
    return network.eval()


def load_gait_network(path: Path) -> GaitNetwork:
    network = load_checkpoint(path)
    if not isinstance(network, GaitNetwork):
        raise ElderError(
            f"{path}: a pretrained encoder, which cannot tell gait yet. "
            "Fine-tune it: `elder train experiment=finetune init=FILE`."
        )
    return network


def load_encoder(path: Path) -> Encoder:
    network = load_checkpoint(path)
    return network.encoder if isinstance(network, GaitNetwork) else network
