"""Pictures that can be stepped through. Python works out every frame, and player.js draws them."""
