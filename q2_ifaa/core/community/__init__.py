"""An `Anchor` in; whether the community as a whole differs along each term, and an ordination of its samples, out."""

from .whole import with_community

__all__ = ["with_community"]
