"""Charts, timelines and maps, drawn as SVG."""
