from backlight_tools.testing import bench, benches

__all__ = ["bench", "benches"]
