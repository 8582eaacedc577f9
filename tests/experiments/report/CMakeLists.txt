hypriv_add_suite(report hypriv-report)
target_sources(test-report PRIVATE made_campaign.cpp)
