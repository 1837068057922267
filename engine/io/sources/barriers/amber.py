"""The AMBER Barrier Atlas of Europe."""

from ..profile import Profile

PROFILES = [
    Profile(
        name="the AMBER Barrier Atlas",
        uses=("barriers",),
        identified_by=("guid labelatlas", "guid dbname basinname"),
        has_scores=False,
        columns={
            "lon": "lon longitudewgs84 longitude",
            "lat": "lat latitudewgs84 latitudew latitude",
            "stream_name": "rivername",
        },
        unimportant="country outlet",
    )
]
